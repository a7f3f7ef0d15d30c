// The operators through which a plan reaches any format. Every task has these by name.
import type { Address } from '../../base/store/storage.ts';
import { FileError } from '../../base/support/errors.ts';
import type { FilePartition } from '../../data/files/splits.ts';
import type { Operator } from '../operators/flow.ts';
import { layoutOf } from './file-layout.ts';
import { withLayout } from './file-writer.ts';
import type { Pushdown } from './pushdown.ts';
import { saveFormat, type SaveFormatName, scanFormat, type ScanFormatName } from './registry.ts';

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

export function findTypes(format: SaveFormatName, options: object): Operator {
  return saveFormat(format).typing!.finder(options);
}

/** Gives the types of each file among the partition's splits. */
export function describeFiles(
  format: SaveFormatName,
  options: object,
  skipsUnreadable: boolean,
): Operator {
  const describer = saveFormat(format).matching!.describer(options);
  if (!skipsUnreadable) return describer;
  const operator: Operator = function* (inputs, context) {
    for (const split of context.split as FilePartition) {
      try {
        yield* describer(inputs, { ...context, split: [split] });
      } catch (error) {
        if (!(error instanceof FileError)) throw error;
      }
    }
  };
  return Object.assign(operator, describer);
}
