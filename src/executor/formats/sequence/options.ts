import { FLAG, oneOf, READ_RULES } from '../options.ts';
import { FOLDER_RULES, SAVE_RULES } from '../save-options.ts';
import type { ReadOptions, Rules } from '../options.ts';
import type { SaveOptions } from '../save-options.ts';
import type { BigIntOption } from '../whole-numbers.ts';
import { WRITABLES, type WritableName } from './writables.ts';

/** The options of `sequenceFile`. */
export interface SequenceFileOptions extends ReadOptions, BigIntOption {}

/**
 * The options of `saveAsSequenceFile`. Unless both classes are given, they are found from all the
 * records, which are stored meanwhile.
 */
export interface SequenceSaveOptions extends Omit<SaveOptions, 'partitionBy'> {
  /** The Hadoop class of the keys, such as `'Text'`. */
  readonly keyClass?: WritableName;
  /** The Hadoop class of the values, such as `'LongWritable'`. */
  readonly valueClass?: WritableName;
}

export const SEQUENCE_RULES: Rules<SequenceFileOptions> = { ...READ_RULES, bigint: FLAG };

const WRITABLE = oneOf(...Object.keys(WRITABLES));

export const SEQUENCE_SAVE_RULES: Rules<SequenceSaveOptions> = {
  ...FOLDER_RULES,
  compression: SAVE_RULES.compression,
  keyClass: WRITABLE,
  valueClass: WRITABLE,
};
