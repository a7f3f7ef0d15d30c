import type { SparkContext } from 'flashover';

/** The Common Log Format: client, identity, user, time, request, status and bytes. */
const REQUEST = /^(\S+) \S+ \S+ \[[^\]]+\] "[^"]*" (\d{3}) (\d+|-)/;

/**
 * Joins a web server's log to a table of `address,team` lines, and totals the traffic of each team.
 *
 *   flashover run examples/log-join.ts <logs> <table>
 */
export default async function (sc: SparkContext, [logs, table]: string[]): Promise<unknown> {
  if (logs === undefined || table === undefined) {
    throw new Error('Name the logs, and then a table with one address,team on each line.');
  }

  const unreadable = sc.longAccumulator();
  const requests = sc.textFile(logs).flatMap((line) => {
    const [, address, status, bytes] = REQUEST.exec(line) ?? [];
    if (address === undefined) unreadable.add(1);
    const traffic = {
      requests: 1,
      errors: Number(status) >= 500 ? 1 : 0,
      bytes: Number(bytes) || 0,
    };
    return address === undefined ? [] : [[address, traffic]];
  });
  const teams = sc.textFile(table).map((line) => line.split(',', 2) as [string, string]);

  const totals = await requests
    .leftOuterJoin(teams)
    .map(([, [traffic, team = 'unknown']]) => [team, traffic])
    .reduceByKey((a, b) => ({
      requests: a.requests + b.requests,
      errors: a.errors + b.errors,
      bytes: a.bytes + b.bytes,
    }))
    .sortByKey()
    .collect();
  return { teams: Object.fromEntries(totals), unreadableLines: unreadable.value };
}
