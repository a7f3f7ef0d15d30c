// The operators through which a plan reaches any format. Every task has these by name.
import type { Address } from '../../base/store/storage.ts';
import type { Operator } from '../operators/flow.ts';
import { layoutOf } from './file-layout.ts';
import { withLayout } from './file-writer.ts';
import type { Pushdown } from './pushdown.ts';
import { saveFormat, type SaveFormatName, scanFormat, type ScanFormatName } from './registry.ts';
import { findShape } from './shapes.ts';

export function scanFiles(format: ScanFormatName, options: object, pushdown: Pushdown): Operator {
  return scanFormat(format).reader(options, pushdown);
}

export function countFileRows(format: ScanFormatName, options: object): Operator {
  return scanFormat(format).counter!(options);
}

export function surveyFiles(format: ScanFormatName, options: object): Operator {
  return scanFormat(format).surveyor!(options);
}

export function writeFiles(format: SaveFormatName, folder: Address, options: object): Operator {
  return withLayout(saveFormat(format).writer(folder, options), layoutOf(format, options));
}

/** Gives one record: the shape that the partition's records would have in the format's files. */
export function findTypes(format: SaveFormatName): Operator {
  return findShape(saveFormat(format).typing!.fieldsOf);
}
