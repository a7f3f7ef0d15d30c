import { beforeAll, expect, test } from 'vitest';
import { hbaseTable, saveToHBase } from '../../examples/stores/hbase.ts';
import { freePort } from '../../localstack/port.ts';
import { command, node } from '../support/command.ts';
import { sharedContext } from '../support/context.ts';
import { startJavaServer } from './java-server.ts';

const OPENED = [
  'java.lang',
  'java.lang.reflect',
  'java.nio',
  'sun.nio.ch',
  'jdk.internal.misc',
].map((name) => `java.base/${name}`);

const port = await freePort(0);
await startJavaServer('hbase', [port], OPENED);
const server = `http://127.0.0.1:${port}`;
const sc = sharedContext({ maxTaskAttempts: 1 });

const example = (...args) =>
  node([command, 'run', 'examples/stores/hbase.ts', server, ...args], {
    env: { FLASHOVER_MASTER: 'local[2]' },
  });

/** Keys at the edges of regions and beside them, and some that are not text. */
const KEYS = [
  ...Array.from({ length: 9000 }, (_, id) => Buffer.from(String(id).padStart(4, '0'))),
  ...[[0], [0x33], [0x33, 0], [0xfb, 0xfe], [0xfb, 0xff], [0xfb, 0xff, 0]].map((key) =>
    Buffer.from(key),
  ),
].sort(Buffer.compare);
const ORDERS = KEYS.map((key, i) => [
  key,
  {
    'f:city': Buffer.from(['Bern', 'Tromsø', 'Tromsø'][i % 3]),
    'f:note': Buffer.alloc(i % 2, 0xff),
  },
]);

beforeAll(() => saveToHBase(sc.parallelize(ORDERS, 3), { server, name: 'orders' }));

test('each region is a partition, and every row comes back once and whole', async () => {
  const source = hbaseTable({ server, name: 'orders' }, ['f:city', 'f:note']);
  const regions = await sc.fromSource(source).glom().collect();
  expect(regions.map(({ length }) => length)).toEqual([3001, 3002, 3001, 2]);
  expect(regions.flat()).toEqual(ORDERS);
});

test('the example counts the values of a column', async () => {
  const { code, stdout, stderr } = await example('orders', 'f:city');
  expect(code, stderr).toBe(0);
  expect(JSON.parse(stdout)).toEqual([
    ['Bern', 3002],
    ['Tromsø', 6004],
  ]);
});

test('the example writes the counts to another table', async () => {
  await fetch(`${server}/cities/schema`, {
    method: 'PUT',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ name: 'cities', ColumnSchema: [{ name: 'f' }] }),
  });
  const { code, stderr } = await example('orders', 'f:city', 'cities');
  expect(code, stderr).toBe(0);
  const countOf = async (city) => {
    const headers = { accept: 'application/octet-stream' };
    return (await fetch(`${server}/cities/${city}/f:count`, { headers })).text();
  };
  expect([await countOf('Bern'), await countOf('Tromsø')]).toEqual(['3002', '6004']);
});

test.each([
  [['missing', 'f:city'], '404 for the table missing'],
  [['orders', 'g:city'], 'The table orders has no family g'],
  [['orders/../cities', 'f:city'], 'is not the name of a table'],
  [['orders', 'f:city', 'missing'], 'for the table missing'],
])('%j fails with a message', async (args, message) => {
  const { code, stderr } = await example(...args);
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
});
