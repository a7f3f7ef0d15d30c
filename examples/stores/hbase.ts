import type { PartitionedSource, RDD, SparkContext } from 'flashover';

interface Table {
  /** The address of HBase's REST server, such as `http://hbase:8080`. */
  readonly server: string;
  readonly name: string;
}

/** A row's key, and its cells by `family:qualifier`. HBase knows both only as bytes. */
type Row = readonly [key: Buffer, cells: Record<string, Buffer>];

/** The keys from the first, and before the second. An empty one leaves that side open. */
type KeyRange = readonly [from: Buffer, before: Buffer];

/** Rows as the REST server takes and gives them, with all bytes in Base64. */
interface CellSet {
  readonly Row: { key: string; Cell: { column: string; $: string }[] }[];
}

const ROWS_IN_A_REQUEST = 1000;
/**
 * After a minute without a region, the server gives up and answers as if the scan had ended. Giving
 * up sooner makes that an error, and the task is tried again.
 */
const TIMEOUT_MS = 30_000;

/**
 * Counts the rows of an HBase table by the values of one column. Each task reads a region. Given a
 * second table, it writes a row there for each value, with a cell `count` in the same family.
 *
 *   flashover run examples/stores/hbase.ts <http://host:port> <table> <family:qualifier> [table]
 */
export default async function (sc: SparkContext, args: string[]): Promise<unknown> {
  const [server, name, column, output] = args;
  if (!server || !name || !column?.includes(':')) {
    throw new Error('Name a REST server, a table, and a column as <family>:<qualifier>.');
  }
  const counts = sc
    .fromSource(hbaseTable({ server, name }, [column]))
    .map(([, cells]) => [String(cells[column]), 1])
    .reduceByKey((a, b) => a + b);
  if (!output) return counts.sortByKey().collect();

  const cell = `${familyOf(column)}:count`;
  const rows = counts.map(([value, n]): Row => [
    Buffer.from(value),
    { [cell]: Buffer.from(`${n}`) },
  ]);
  return saveToHBase(rows, { server, name: output });
}

/** The rows that have any of `columns`, in the order of their keys, with a partition per region. */
export function hbaseTable(
  table: Table,
  columns: readonly string[],
): PartitionedSource<KeyRange, Row> {
  return {
    async splits() {
      // A scan of a family that does not exist would give no rows, and no error.
      const schema = (await (await call(table, 'GET', 'schema')).json()) as {
        ColumnSchema: { name: string }[];
      };
      const families = schema.ColumnSchema.map(({ name }) => name);
      const unknown = columns.map(familyOf).find((family) => !families.includes(family));
      if (unknown !== undefined)
        throw new Error(`The table ${table.name} has no family ${unknown}.`);

      // Ranges from each start to the next hold every key once, even while a region is being split.
      const regions = (await (await call(table, 'GET', 'regions')).json()) as {
        Region: { startKey: string }[];
      };
      const starts = [...new Set(['', ...regions.Region.map(({ startKey }) => startKey)])]
        .map(fromBase64)
        .sort((a, b) => a.compare(b));
      return starts.map((start, i) => [start, starts[i + 1] ?? Buffer.of()] as const);
    },

    async *read([from, before]) {
      for (let rows; (rows = await firstRows(table, columns, [from, before])).length > 0;) {
        yield* rows;
        // No key lies between a key and the same with a zero after it.
        from = Buffer.concat([rows.at(-1)![0], Buffer.of(0)]);
        if (from.equals(before)) return;
      }
    },
  };
}

/** A task that is tried again puts the same cells again, which changes none of their values. */
export function saveToHBase(rows: RDD<Row>, table: Table): Promise<void> {
  return rows.foreachPartition(async (partition) => {
    let batch: CellSet['Row'] = [];
    // The key in the address is ignored, since each row has its own.
    const send = () => call(table, 'PUT', 'rows', { Row: batch });
    for (const [key, cells] of partition) {
      const Cell = Object.entries(cells).map(([column, value]) => ({
        column: toBase64(column),
        $: toBase64(value),
      }));
      if (batch.push({ key: toBase64(key), Cell }) < ROWS_IN_A_REQUEST) continue;
      await send();
      batch = [];
    }
    if (batch.length > 0) await send();
  });
}

/** Each page has a scanner of its own, so none can expire while a slow task works on its rows. */
async function firstRows(
  table: Table,
  columns: readonly string[],
  [from, before]: KeyRange,
): Promise<Row[]> {
  const { headers } = await call(table, 'POST', 'scanner', {
    startRow: toBase64(from),
    endRow: toBase64(before),
    column: columns.map(toBase64),
    caching: ROWS_IN_A_REQUEST + 1,
  });
  const scanner = `scanner/${headers.get('location')!.split('/').at(-1)}`;
  try {
    const response = await call(table, 'GET', `${scanner}?n=${ROWS_IN_A_REQUEST}`);
    if (response.status === 204) return [];
    return ((await response.json()) as CellSet).Row.map(({ key, Cell }) => [
      fromBase64(key),
      Object.fromEntries(Cell.map(({ column, $ }) => [String(fromBase64(column)), fromBase64($)])),
    ]);
  } finally {
    await call(table, 'DELETE', scanner);
  }
}

async function call(
  { server, name }: Table,
  method: string,
  path: string,
  body?: object,
): Promise<Response> {
  // Whatever a name holds, it must not lead to another address.
  if (!/^(\w+:)?\w[\w.-]*$/.test(name)) throw new Error(`${name} is not the name of a table.`);
  const response = await fetch(`${server.replace(/\/$/, '')}/${name}/${path}`, {
    method,
    headers: { accept: 'application/json', 'content-type': 'application/json' },
    body: body ? JSON.stringify(body) : null,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (response.ok) return response;
  const why = (await response.text()).split('\n', 2).join(' ');
  throw new Error(`HBase answered ${response.status} for the table ${name}: ${why}`);
}

function familyOf(column: string): string {
  return column.split(':')[0]!;
}

function toBase64(bytes: Buffer | string): string {
  return Buffer.from(bytes).toString('base64');
}

function fromBase64(text: string): Buffer {
  return Buffer.from(text, 'base64');
}
