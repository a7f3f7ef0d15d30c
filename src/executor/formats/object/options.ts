import { oneOf, READ_RULES, rule } from '../options.ts';
import type { ReadOptions, Rules } from '../options.ts';
import { FOLDER_RULES, type SaveOptions } from '../save-options.ts';

/** The options of `objectFile`. */
export interface ObjectFileOptions extends ReadOptions {
  /** The classes of the records and their parts. A file holds only their names. */
  readonly classes?: readonly (abstract new (...args: never[]) => unknown)[];
}

/** The options of `saveAsObjectFile`. */
export type ObjectSaveOptions = Omit<SaveOptions<'deflate' | 'none'>, 'partitionBy'>;

export const OBJECT_RULES: Rules<ObjectFileOptions> = {
  ...READ_RULES,
  classes: rule(
    'a list of classes',
    (value) => Array.isArray(value) && value.every((item) => typeof item === 'function'),
  ),
};

export const OBJECT_SAVE_RULES: Rules<ObjectSaveOptions> = {
  ...FOLDER_RULES,
  compression: oneOf('deflate', 'none'),
};
