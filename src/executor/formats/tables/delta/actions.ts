// Reads the actions in a commit or a checkpoint. Both are rows with one field set, such as `add`.
import { MAX_BATCH_LENGTH } from '../../../operators/batch-builder.ts';
import type { Batch } from '../../../operators/flow.ts';
import { loadParquet, readRows } from '../../parquet/read-parquet.ts';
import type { Projection } from '../../pushdown.ts';
import type { Unchecked } from '../faults.ts';
import { forEachRecord, openFetched, type MetadataFile, type TableStore } from '../table-store.ts';

const LINE_FEED = 10;
/** With these, no value among a checkpoint's statistics can be too large or too fine to read. */
const LOSSLESS = { bigint: true, dates: 'string', decimals: 'string' } as const;

const whole = (...names: string[]) => names.map((name): [string, Projection] => [name, 'all']);
const OF_AN_ADD = whole(
  'path',
  'size',
  'partitionValues',
  'deletionVector',
  'stats',
  'stats_parsed',
);
/** A checkpoint's `remove` rows are only for cleaning up: it has no `add` for the same files. */
const OF_A_CHECKPOINT: Projection = {
  fields: new Map([
    ...whole('protocol', 'metaData', 'sidecar'),
    ['add', { fields: new Map(OF_AN_ADD) }],
  ]),
};

export async function forEachAction(
  table: TableStore,
  files: readonly MetadataFile[],
  visit: (action: Unchecked, file: MetadataFile) => void,
): Promise<void> {
  for await (const [file, bytes] of table.readEach(files)) {
    const { address } = file;
    const isJson = address.endsWith('.json');
    if (!isJson) await loadParquet();
    const request = { options: LOSSLESS, pushdown: { projection: OF_A_CHECKPOINT } };
    const batches = isJson
      ? linesOf(bytes)
      : readRows(openFetched(address, bytes), { start: 0, end: bytes.length }, request);
    await forEachRecord({ address, what: "a part of a Delta table's log" }, batches, (action) =>
      visit(action, file),
    );
  }
}

function* linesOf(bytes: Buffer): Generator<Batch, void> {
  let batch: unknown[] = [];
  let isEmpty = true;
  for (let start = 0, end, number = 1; start < bytes.length; start = end + 1, number++) {
    end = bytes.indexOf(LINE_FEED, start);
    if (end < 0) end = bytes.length;
    const line = bytes.toString('utf8', start, end).trim();
    if (line === '') continue;
    isEmpty = false;
    if (batch.push(actionOn(line, number)) < MAX_BATCH_LENGTH) continue;
    yield batch;
    batch = [];
  }
  if (isEmpty) throw new Error('it is empty');
  yield batch;
}

function actionOn(line: string, number: number): unknown {
  try {
    if (line.startsWith('{')) return JSON.parse(line);
  } catch {
    // The line's number tells more than the parser's message does.
  }
  throw new Error(`its line ${number} is not a JSON object`);
}
