import { splitFiles } from '../../../data/files/splits.ts';
import type { ScanFormat } from '../format.ts';
import type { SaveFormat } from '../save-format.ts';
import { SYNC_INTERVAL } from './header.ts';
import {
  SEQUENCE_RULES,
  SEQUENCE_SAVE_RULES,
  type SequenceFileOptions,
  type SequenceSaveOptions,
} from './options.ts';
import { readSequence } from './read-sequence.ts';
import { asKeyAndValue, classFor, writeSequence } from './write-sequence.ts';

export const sequenceScan: ScanFormat<SequenceFileOptions> = {
  rules: SEQUENCE_RULES,
  split: (files, rule) => splitFiles(files, { ...rule, minSplitBytes: SYNC_INTERVAL }),
  reader: readSequence,
};

export const sequenceSave: SaveFormat<SequenceSaveOptions> = {
  rules: SEQUENCE_SAVE_RULES,
  typing: {
    isStated: ({ keyClass, valueClass }) => keyClass !== undefined && valueClass !== undefined,
    fieldsOf: asKeyAndValue,
    withTypes: (options, shape) => ({
      ...options,
      keyClass: options.keyClass ?? classFor(shape?.key),
      valueClass: options.valueClass ?? classFor(shape?.value),
    }),
  },
  writer: (folder, { keyClass, valueClass, compression }) =>
    writeSequence(folder, [keyClass!, valueClass!], compression),
};
