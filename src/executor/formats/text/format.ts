import {
  type FilePartition,
  groupFiles,
  splitFiles,
  type SplitRule,
} from '../../../data/files/splits.ts';
import type { InputFile } from '../../../protocol/plan/driver-protocol.ts';
import { codecOf } from '../compression/codecs.ts';
import type { ScanFormat } from '../format.ts';
import type { SaveFormat } from '../save-format.ts';
import { SAVE_RULES, type SaveOptions } from '../save-options.ts';
import { TEXT_RULES, type TextFileOptions } from './options.ts';
import { readText, readWholeText } from './read-text.ts';
import { writeText } from './write-text.ts';

/** Cuts files of lines anywhere, unless their compression must be read from the start. */
export function splitText(files: readonly InputFile[], rule: SplitRule): FilePartition[] {
  return splitFiles(files, { ...rule, canSplit: ({ address }) => codecOf(address).canSplit });
}

export const textScan: ScanFormat<TextFileOptions> = {
  rules: TEXT_RULES,
  split: splitText,
  reader: readText,
};

export const wholeTextScan: ScanFormat<TextFileOptions> = {
  rules: TEXT_RULES,
  split: groupFiles,
  reader: readWholeText,
};

export const textSave: SaveFormat<SaveOptions> = { rules: SAVE_RULES, writer: writeText };
