import { splitFiles } from '../../../data/files/splits.ts';
import type { ScanFormat } from '../format.ts';
import { DELTA_RULES, ICEBERG_RULES } from './options.ts';
import type { DeltaTableOptions, IcebergTableOptions } from './options.ts';
import { countTables, readTables, withSchemaPerPartition } from './scan.ts';

const tableScan = {
  takesPushdown: true,
  decidesFilters: true,
  split: splitFiles,
  annotate: withSchemaPerPartition,
  counter: countTables,
  reader: readTables,
};

export const deltaScan: ScanFormat<DeltaTableOptions> = {
  ...tableScan,
  rules: DELTA_RULES,
  listing: ({ version }) => ({ as: { format: 'delta', version } }),
};

export const icebergScan: ScanFormat<IcebergTableOptions> = {
  ...tableScan,
  rules: ICEBERG_RULES,
  listing: ({ snapshot }) => ({ as: { format: 'iceberg', snapshot: snapshot?.toString() } }),
};
