import { Client, concurrent } from 'cassandra-driver';
import { beforeAll, expect, test } from 'vitest';
import { freePort } from '../../localstack/port.ts';
import { command, node } from '../support/command.ts';
import { startJavaServer } from './java-server.ts';

const OPENED = [
  ...[
    'io',
    'lang',
    'lang.reflect',
    'math',
    'net',
    'nio',
    'util',
    'util.concurrent',
    'util.concurrent.atomic',
  ].map((name) => `java.base/java.${name}`),
  ...['jdk.internal.misc', 'jdk.internal.ref', 'sun.nio.ch'].map((name) => `java.base/${name}`),
  'java.rmi/sun.rmi.registry',
  'jdk.management/com.sun.management.internal',
];

const [port, gossipPort] = await Promise.all([freePort(0), freePort(0)]);
await startJavaServer('cassandra', [port, gossipPort], OPENED);
const server = `127.0.0.1:${port}`;

const example = (...args) =>
  node([command, 'run', 'examples/stores/cassandra.ts', server, ...args], {
    env: { FLASHOVER_MASTER: 'local[2]' },
  });

beforeAll(async () => {
  const client = new Client({
    contactPoints: [server],
    localDataCenter: 'datacenter1',
    socketOptions: { readTimeout: 120_000 },
  });
  await client.execute(
    "CREATE KEYSPACE shop WITH replication = { 'class': 'SimpleStrategy', 'replication_factor': 1 }",
  );
  await client.execute(
    'CREATE TABLE shop.orders (day int, "Till" int, id int, city text, PRIMARY KEY ((day, "Till"), id))',
  );
  // The orders of the first day and till fill more than one page.
  const orders = Array.from({ length: 9000 }, (_, id) => [
    id < 6000 ? 0 : id,
    1,
    id,
    ['Bern', 'Oslo', 'Oslo'][id % 3],
  ]);
  await concurrent.executeConcurrent(
    client,
    'INSERT INTO shop.orders (day, "Till", id, city) VALUES (?, ?, ?, ?)',
    orders,
    { concurrencyLevel: 16 },
  );
  await client.shutdown();
});

test('the example reads each row of a table once', async () => {
  const { code, stdout, stderr } = await example('shop.orders', 'city');
  expect(code, stderr).toBe(0);
  expect(JSON.parse(stdout)).toEqual([
    ['Bern', 3000],
    ['Oslo', 6000],
  ]);
});

test.each([
  ['shop.missing', 'city', 'There is no table shop.missing'],
  ['shop.orders', 'city" FROM shop.orders --', 'Undefined column name'],
])('%s and %s fail with a message', async (table, column, message) => {
  const { code, stderr } = await example(table, column);
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
});
