import { splitFiles } from '../../../data/files/splits.ts';
import type { ScanFormat } from '../format.ts';
import { withFolderFields } from './folder-fields.ts';
import { PARQUET_RULES, type ParquetFileOptions } from './options.ts';
import { countParquet, readParquet } from './read-parquet.ts';

export const parquetScan: ScanFormat<ParquetFileOptions> = {
  rules: PARQUET_RULES,
  subfolders: 'partitions',
  takesPushdown: true,
  decidesFilters: true,
  split: splitFiles,
  annotate: (partitions, { patterns }) => withFolderFields(partitions, patterns),
  counter: countParquet,
  reader: readParquet,
};
