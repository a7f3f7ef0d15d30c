import { splitFiles } from '../../../data/files/splits.ts';
import type { ScanFormat } from '../format.ts';
import { withFolderFields } from '../folder-fields.ts';
import { AVRO_RULES, type AvroFileOptions } from './options.ts';
import { readAvro } from './read-avro.ts';

export const avroScan: ScanFormat<AvroFileOptions> = {
  rules: AVRO_RULES,
  subfolders: 'partitions',
  takesPushdown: true,
  split: splitFiles,
  annotate: (partitions, { patterns }) => withFolderFields(partitions, patterns),
  reader: readAvro,
};
