// What the engine must know to write a file format. Staging and publishing are done for it.
import type { Address } from '../../base/store/storage.ts';
import type { Operator } from '../operators/flow.ts';
import type { Rules } from './options.ts';
import type { StructShape } from './shapes.ts';

export interface SaveFormat<Options> {
  readonly rules: Rules<Options>;
  /** For a format whose files state their types, and which may have to find them from the records. */
  readonly typing?: Typing<Options>;
  /** In a task: writes its partition as one file. */
  readonly writer: (folder: Address, options: Options) => Operator;
}

export interface Typing<Options> {
  /** Whether the options state every type. */
  readonly isStated: (options: Options) => boolean;
  /**
   * Whether the writer, given options without types, writes no file but gives drafts: large records
   * that are much cheaper to store than those they were made of, and that know their shape.
   */
  readonly makesDrafts?: boolean;
  /** In a task: a record as the object whose fields have the types. */
  readonly fieldsOf: (record: unknown) => object;
  /** In the program: the options with the types that were found. An empty RDD has no shape. */
  readonly withTypes: (options: Options, shape: StructShape | undefined) => Options;
}
