import type { SparkContext } from 'flashover';

export interface Customer {
  readonly id: number;
  readonly address: string;
}

interface Place {
  readonly latitude: number;
  readonly longitude: number;
}

const CUSTOMER = { id: 'number', address: 'string' } as const;

/**
 * Adds a place to each customer in a Parquet table, by asking a geocoding service. It writes
 * `<output>/enriched`, and `<output>/rejects` for the rows that still fail after their retries.
 *
 *   flashover run examples/enrich/enrich.ts <table> <output> <service URL>
 *
 * The rejects have the table's own columns. To try only those again, give them as the table.
 */
export default async function enrich(
  sc: SparkContext,
  [table, output, service]: string[],
): Promise<{ enriched: number; rejected: number }> {
  if (!table || !output || !service) {
    throw new Error("Name a Parquet table, an output folder and the service's URL.");
  }

  const outcomes = sc
    .parquetFile<Customer>(table)
    .mapSettled(
      async ({ id, address }) => ({ id, address, ...(await geocode(service, address)) }),
      // The rate and the budget of rejects hold for the whole job, however many tasks it has.
      { perSecond: 50, concurrency: 8, retries: 2, maxRejected: 100 },
    )
    // Without this, each action below would call the service again.
    .persist();
  const enriched = outcomes.flatMap((one) => (one.status === 'fulfilled' ? [one.value] : []));
  const rejects = outcomes.flatMap((one) =>
    one.status === 'rejected' ? [{ ...one.record, error: one.reason.message }] : [],
  );

  // With a schema, a table of no rows can be written and read like any other.
  await enriched.saveAsParquetFile(`${output}/enriched`, {
    schema: { ...CUSTOMER, latitude: 'number', longitude: 'number' },
  });
  await rejects.saveAsParquetFile(`${output}/rejects`, {
    schema: { ...CUSTOMER, error: 'string' },
  });
  return { enriched: await enriched.count(), rejected: await rejects.count() };
}

async function geocode(service: string, address: string): Promise<Place> {
  const url = new URL(service);
  url.searchParams.set('address', address);
  const response = await fetch(url, { signal: AbortSignal.timeout(30_000) });
  if (response.ok) return (await response.json()) as Place;
  const error = new Error(`${response.status}: ${await response.text()}`);
  // With the response on the error, a retry waits for as long as its Retry-After asks.
  throw Object.assign(error, { response });
}
