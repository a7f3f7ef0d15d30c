import { Client } from 'cassandra-driver';
import type { PartitionedSource, SparkContext } from 'flashover';

/** The tokens after the first, up to and with the second. */
type TokenRange = readonly [after: bigint, upTo: bigint];

interface Table {
  /** `host` or `host:port`. */
  readonly server: string;
  readonly dataCenter: string;
  readonly keyspace: string;
  readonly table: string;
}

/** Murmur3Partitioner, the default, gives each row a token above this. */
const LEAST_TOKEN = -(2n ** 63n);
const TOKEN_COUNT = 2n ** 64n - 1n;

/**
 * Counts the rows of a Cassandra table by the values of one column. Each task reads a token range.
 *
 *   flashover run examples/stores/cassandra.ts <host:port> <keyspace>.<table> <column> [data center]
 */
export default async function (sc: SparkContext, args: string[]): Promise<unknown> {
  const [server, name = '', column, dataCenter = 'datacenter1'] = args;
  const [keyspace, table] = name.split('.');
  if (!server || !keyspace || !table || !column) {
    throw new Error('Name a server, a table as <keyspace>.<table>, and a column.');
  }
  return sc
    .fromSource(cassandraTable({ server, dataCenter, keyspace, table }, [column], 8))
    .map(([value]) => [String(value), 1])
    .reduceByKey((a, b) => a + b)
    .sortByKey()
    .collect();
}

/** Each record is the values of `columns` in one row. */
function cassandraTable(
  { server, dataCenter, keyspace, table }: Table,
  columns: readonly string[],
  splitCount: number,
): PartitionedSource<TokenRange, unknown[]> {
  const edge = (i: number): bigint => LEAST_TOKEN + (TOKEN_COUNT * BigInt(i)) / BigInt(splitCount);
  return {
    splits: () => Array.from({ length: splitCount }, (_, i) => [edge(i), edge(i + 1)] as const),

    async *read(range) {
      const client = new Client({ contactPoints: [server], localDataCenter: dataCenter });
      try {
        await client.connect();
        const metadata = await client.metadata.getTable(keyspace, table);
        if (!metadata) throw new Error(`There is no table ${keyspace}.${table} at ${server}.`);
        const token = `token(${metadata.partitionKeys.map((key) => quoted(key.name)).join()})`;
        const query =
          `SELECT ${columns.map(quoted).join()} FROM ${quoted(keyspace)}.${quoted(table)} ` +
          `WHERE ${token} > ? AND ${token} <= ?`;
        // The driver fetches each page as the loop reaches it.
        for await (const row of await client.execute(query, range.map(String), { prepare: true })) {
          yield row.values();
        }
      } finally {
        await client.shutdown();
      }
    },
  };
}

/** Whatever a name holds, it stays a name. */
function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
