import { wantsFolderFields, withFolderFields } from '../folder-fields.ts';
import type { ScanFormat } from '../format.ts';
import type { SaveFormat } from '../save-format.ts';
import { SAVE_RULES, type SaveOptions } from '../save-options.ts';
import { splitText } from '../text/format.ts';
import { JSON_RULES, type JsonFileOptions } from './options.ts';
import { readJson } from './read-json.ts';
import { writeJson } from './write-json.ts';

export const jsonScan: ScanFormat<JsonFileOptions> = {
  rules: JSON_RULES,
  subfolders: 'partitions',
  takesPushdown: true,
  split: splitText,
  annotate: (partitions, { options, patterns }) =>
    wantsFolderFields(partitions, options) ? withFolderFields(partitions, patterns) : partitions,
  reader: readJson,
};

export const jsonSave: SaveFormat<SaveOptions> = { rules: SAVE_RULES, writer: writeJson };
