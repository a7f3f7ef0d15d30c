// What the engine must know to write a file format. Staging and publishing are done for it.
import type { Address } from '../../base/store/storage.ts';
import type { Operator } from '../operators/flow.ts';
import type { Rules } from './options.ts';

export interface SaveFormat<Options> {
  readonly rules: Rules<Options>;
  /** For a format whose files state their types, and which may have to find them from the records. */
  readonly typing?: Typing<Options>;
  /** For a format whose new files must be like those that are in their folder. */
  readonly matching?: Matching<Options>;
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
  /** In a task: gives one record, which says what types the partition's records need. */
  readonly finder: (options: Options) => Operator;
  /** In the program: the options with the types that suit what `finder` gave for all partitions. */
  readonly withTypes: (options: Options, findings: readonly unknown[]) => Options;
  /** In the program: the options for records that come from Parquet files, from their types. */
  readonly withInputTypes?: (
    options: Options,
    descriptions: readonly unknown[],
    fields: FieldOrigins,
  ) => Options;
}

export interface Matching<Options> {
  /** In a task: describes each of its partition's files, as they are read with `options`. */
  readonly describer: (options: object) => Operator;
  /** In the program: the options for adding files to a folder, from what `describer` gave for it. */
  readonly withFolderTypes: (options: Options, descriptions: readonly unknown[]) => Options;
}

/** What the job's functions appear to do to fields. It is a guess, from their syntax. */
export interface FieldOrigins {
  /** The name that a field has been copied from, by its new one. */
  readonly renamed: ReadonlyMap<string, string>;
  readonly computed: ReadonlySet<string>;
}
