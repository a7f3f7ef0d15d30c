import type { Operator } from '../../operators/flow.ts';
import type { Address } from '../../../base/store/storage.ts';
import { toJson } from '../../../base/support/json.ts';
import type { SaveOptions } from '../save-options.ts';
import { lineWriter } from '../text/write-text.ts';

export function writeJson(folder: Address, options: SaveOptions): Operator {
  return lineWriter(folder, options, () => ({ lineOf: toJson }));
}
