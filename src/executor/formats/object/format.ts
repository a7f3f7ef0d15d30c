import { splitFiles } from '../../../data/files/splits.ts';
import type { ScanFormat } from '../format.ts';
import type { SaveFormat } from '../save-format.ts';
import {
  OBJECT_RULES,
  OBJECT_SAVE_RULES,
  type ObjectFileOptions,
  type ObjectSaveOptions,
} from './options.ts';
import { readObjects } from './read-objects.ts';
import { writeObjects } from './write-objects.ts';

export const objectScan: ScanFormat<ObjectFileOptions> = {
  rules: OBJECT_RULES,
  split: splitFiles,
  reader: readObjects,
};

export const objectSave: SaveFormat<ObjectSaveOptions> = {
  rules: OBJECT_SAVE_RULES,
  writer: writeObjects,
};
