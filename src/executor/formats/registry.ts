// Every file format, by the name that plans know it by.
import { avroScan } from './avro/format.ts';
import { binaryFilesScan, binaryRecordsScan } from './binary-format.ts';
import { csvSave, csvScan } from './csv/format.ts';
import type { ScanFormat } from './format.ts';
import type { SaveFormat } from './save-format.ts';
import { jsonSave, jsonScan } from './json/format.ts';
import { objectSave, objectScan } from './object/format.ts';
import type { ReadOptions } from './options.ts';
import type { SaveOptions } from './save-options.ts';
import { parquetScan } from './parquet/format.ts';
import { parquetSave } from './parquet/save-format.ts';
import { sequenceSave, sequenceScan } from './sequence/format.ts';
import { deltaScan, icebergScan } from './tables/format.ts';
import { textSave, textScan, wholeTextScan } from './text/format.ts';

export type SaveFormatName = 'text' | 'csv' | 'json' | 'parquet' | 'sequence' | 'object';
export type ScanFormatName =
  SaveFormatName | 'wholeText' | 'binaryFiles' | 'binaryRecords' | 'avro' | 'delta' | 'iceberg';

const SCAN_FORMATS: Record<ScanFormatName, unknown> = {
  text: textScan,
  wholeText: wholeTextScan,
  binaryFiles: binaryFilesScan,
  binaryRecords: binaryRecordsScan,
  csv: csvScan,
  json: jsonScan,
  parquet: parquetScan,
  sequence: sequenceScan,
  object: objectScan,
  avro: avroScan,
  delta: deltaScan,
  iceberg: icebergScan,
};

const SAVE_FORMATS: Record<SaveFormatName, unknown> = {
  text: textSave,
  csv: csvSave,
  json: jsonSave,
  parquet: parquetSave,
  sequence: sequenceSave,
  object: objectSave,
};

/** It must be given only options that have passed its own rules. */
export function scanFormat(name: ScanFormatName): ScanFormat<ReadOptions> {
  return SCAN_FORMATS[name] as ScanFormat<ReadOptions>;
}

/** It must be given only options that have passed its own rules. */
export function saveFormat(name: SaveFormatName): SaveFormat<SaveOptions<unknown>> {
  return SAVE_FORMATS[name] as SaveFormat<SaveOptions<unknown>>;
}
