import {
  type FilePartition,
  groupFiles,
  splitFiles,
  type SplitRule,
} from '../../../data/files/splits.ts';
import type { InputFile } from '../../../protocol/plan/driver-protocol.ts';
import { CODEC_OF, compressionByName } from '../compression/detection.ts';
import type { ScanFormat } from '../format.ts';
import type { SaveFormat } from '../save-format.ts';
import { SAVE_RULES, type SaveOptions } from '../save-options.ts';
import {
  DECODING_RULES,
  TEXT_RULES,
  type DecodingOptions,
  type TextFileOptions,
} from './options.ts';
import { readText, readWholeText } from './read-text.ts';
import { writeText } from './write-text.ts';

/** Cuts files of lines anywhere, unless their compression must be read from the start. */
export function splitText(files: readonly InputFile[], rule: SplitRule): FilePartition[] {
  const canSplit = ({ address }: InputFile): boolean =>
    rule.isSplittable ?? CODEC_OF[compressionByName(address)].canSplit;
  return splitFiles(files, { ...rule, canSplit });
}

export const textScan: ScanFormat<TextFileOptions> = {
  rules: TEXT_RULES,
  split: splitText,
  reader: readText,
};

export const wholeTextScan: ScanFormat<DecodingOptions> = {
  rules: DECODING_RULES,
  split: groupFiles,
  reader: readWholeText,
};

export const textSave: SaveFormat<SaveOptions> = { rules: SAVE_RULES, writer: writeText };
