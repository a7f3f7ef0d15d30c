// What a save can learn of its types before it looks at any record, from the files that exist.
import type { Address } from '../../base/store/storage.ts';
import { evenSlices, parentsFirst } from '../../base/support/collections.ts';
import { recipe, Recipe } from '../../closures/recipe.ts';
import { type FilePartition, wholeFile } from '../../data/files/splits.ts';
import { withFolderNames } from '../../executor/formats/file-layout.ts';
import { describeFiles } from '../../executor/formats/file-operators.ts';
import { rowTypeOf } from '../../executor/formats/parquet/types/table-types.ts';
import {
  saveFormat,
  type SaveFormatName,
  type ScanFormatName,
} from '../../executor/formats/registry.ts';
import type { SaveOptions } from '../../executor/formats/save-options.ts';
import { isTableFile } from '../../executor/formats/tables/model.ts';
import type { InputFile, ListRequest } from '../../protocol/plan/driver-protocol.ts';
import type { Action } from '../application/action.ts';
import { fieldOrigins } from '../inference/field-origins.ts';
import { listedSource } from '../logical/narrow.ts';
import type { LogicalNode, ScanNode } from '../logical/nodes.ts';

type Options = SaveOptions<unknown>;

/** Of a larger input, this many files are looked at, evenly spread from its first to its last. */
const MAX_DESCRIBED_FILES = 32;
const FILES_IN_A_TASK = 8;
const SAMPLE_TRIES = 4;
const PARQUET_SCANS: readonly ScanFormatName[] = ['parquet', 'delta', 'iceberg'];

/** The scans whose types a save of this lineage can keep. */
export function typedInputsOf(lineage: LogicalNode, format: SaveFormatName): ScanNode[] {
  if (!saveFormat(format).typing?.withInputTypes) return [];
  return nodesOf(lineage).filter(
    (node): node is ScanNode => node.kind === 'scan' && PARQUET_SCANS.includes(node.format),
  );
}

export async function withInputTypes(
  action: Action,
  { lineage, format }: { lineage: LogicalNode; format: SaveFormatName },
  options: Options,
): Promise<Options> {
  const fields = fieldOrigins(nodesOf(lineage).flatMap(functionsOf));
  const descriptions = await Promise.all(
    typedInputsOf(lineage, format).map(async (scan) => {
      const splits = ((await action.layoutOf(scan)).splits as FilePartition[]).flat();
      const schemas = new Set(splits.filter(isTableFile).flatMap(({ schema }) => schema ?? []));
      const ofTables = [...schemas].map(({ columns }) => rowTypeOf(columns, scan.options));
      const plain = splits.filter((split) => !isTableFile(split));
      const files = [...new Map(plain.map((split) => [split.address, split])).values()];
      if (files.length === 0) return ofTables;
      // The scan itself reports a bad file, if the job comes to read it.
      const reading = { options: scan.options, skipsUnreadable: true };
      return [...ofTables, ...(await describe(action, format, spread(files), reading))];
    }),
  );
  return saveFormat(format).typing!.withInputTypes!(options, descriptions.flat(), fields);
}

/** The options for adding files to a folder, so that they are like those that are there. */
export async function withFolderTypes(
  action: Action,
  { folder, format }: { folder: Address; format: SaveFormatName },
  given: Options,
): Promise<Options> {
  const { matching } = saveFormat(format);
  const request: ListRequest = { patterns: [folder], isSample: true };
  for (let triesLeft = SAMPLE_TRIES - 1; ; triesLeft--) {
    const files = await action.list(request);
    const options = withFolderNames(format, given, files);
    if (!matching || files.length === 0) return options;
    // Another save may have replaced the sample's partition meanwhile.
    const reading = { options, skipsUnreadable: triesLeft > 0 };
    const descriptions = await describe(action, format, files, reading);
    if (descriptions.length > 0) return matching.withFolderTypes(options, descriptions);
  }
}

async function describe(
  action: Action,
  format: SaveFormatName,
  files: readonly InputFile[],
  { options, skipsUnreadable }: { options: object; skipsUnreadable: boolean },
): Promise<unknown[]> {
  const splits = files.map(({ address, size, version }) => wholeFile({ address, size, version }));
  const values = evenSlices(splits.length, Math.ceil(splits.length / FILES_IN_A_TASK)).map(
    ([start, end]) => splits.slice(start, end),
  );
  const operator = recipe(describeFiles, format, options, skipsUnreadable);
  return (await action.run(listedSource(operator, values))).flat();
}

function spread<T>(all: readonly T[]): readonly T[] {
  if (all.length <= MAX_DESCRIBED_FILES) return all;
  const starts = evenSlices(all.length - 1, MAX_DESCRIBED_FILES - 1).map(([start]) => all[start]!);
  return [...starts, all.at(-1)!];
}

function nodesOf(lineage: LogicalNode): LogicalNode[] {
  return parentsFirst(lineage, ({ inputs }) => inputs);
}

/** The functions that may change a node's records. */
function functionsOf(node: LogicalNode): unknown[] {
  if (node.kind === 'filter') return [];
  if ('fn' in node) return functionsIn(node.fn);
  if (node.kind === 'aggregate') return Object.values(node.aggregation).flatMap(functionsIn);
  return node.kind === 'operator' ? functionsIn(node.operator) : [];
}

function functionsIn(code: unknown): unknown[] {
  if (code instanceof Recipe) return code.args.flatMap(functionsIn);
  return typeof code === 'function' ? [code] : [];
}
