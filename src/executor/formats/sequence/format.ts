import { splitFiles } from '../../../data/files/splits.ts';
import type { ScanFormat } from '../format.ts';
import type { SaveFormat } from '../save-format.ts';
import { commonShape, findShape, type Shape, type StructShape } from '../shapes.ts';
import { readClasses, withClassesOf, type Classes } from './folder-classes.ts';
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
    finder: () => findShape(asKeyAndValue),
    withTypes(options, shapes) {
      const common = commonShape(shapes as Shape[], 'record');
      const shape = common === 'null' ? undefined : (common as StructShape);
      return {
        ...options,
        keyClass: options.keyClass ?? classFor(shape?.key),
        valueClass: options.valueClass ?? classFor(shape?.value),
      };
    },
  },
  matching: {
    describer: readClasses,
    withFolderTypes: (options, files) => withClassesOf(files.at(-1) as Classes, options),
  },
  writer: (folder, { keyClass, valueClass, compression }) =>
    writeSequence(folder, [keyClass!, valueClass!], compression),
};
