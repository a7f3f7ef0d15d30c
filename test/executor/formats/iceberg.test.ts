// Iceberg's metadata: which file is current, its snapshots, its features, and what damage does.
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, sc } from '../../support/files.ts';
import { ANSWERS, copyOf, filesOf } from './lake.ts';

const HISTORY = 'python/iceberg/history';
const metadataOf = (table) =>
  Object.keys(filesOf(table))
    .filter((name) => name.endsWith('.metadata.json'))
    .sort();
const LATEST = metadataOf(HISTORY).at(-1);
const keysIn = async (path, options = {}) =>
  (
    await sc
      .icebergTable(path, options)
      .map((row) => row.key ?? row.id)
      .collect()
  ).sort((a, b) => a - b);

/** A table whose latest metadata has a text replaced. Parsing it would round its snapshots' ids. */
function withMetadata(from, to, table = HISTORY) {
  return copyOf(table, (name, bytes) => {
    if (name !== metadataOf(table).at(-1)) return bytes;
    expect(String(bytes)).toMatch(from);
    return String(bytes).replace(from, to);
  });
}

describe('the metadata file', () => {
  test('may be named in place of the folder', async () =>
    expect(await keysIn(join(copyOf(HISTORY), metadataOf(HISTORY)[1]))).toEqual([1, 2, 3]));

  test('is not guessed where two commits raced for the latest number', async () => {
    const folder = copyOf(HISTORY);
    const rivalOf = (name) => join(folder, name.replace(/-.*/, '-rival.metadata.json'));
    writeFileSync(rivalOf(metadataOf(HISTORY)[1]), filesOf(HISTORY)[metadataOf(HISTORY)[1]]);
    expect(await keysIn(folder)).toEqual([10, 30, 40]);
    writeFileSync(rivalOf(LATEST), filesOf(HISTORY)[LATEST]);
    await expect(keysIn(folder)).rejects.toThrow('Pass the metadata file that the catalog names');
    expect(await keysIn(join(folder, LATEST))).toEqual([10, 30, 40]);
  });

  test('is not guessed where a table was dropped and made again', async () => {
    const folder = folderWith({ ...filesOf(HISTORY), ...filesOf('python/iceberg/empty') });
    await expect(keysIn(folder)).rejects.toThrow("only the table's catalog knows");
  });

  test('must exist', async () => {
    const folder = folderWith({ 'data/a.parquet': '' });
    await expect(keysIn(folder)).rejects.toThrow('is not an Iceberg table');
    await expect(keysIn(`${folder}/metadata/v1.metadata.json`)).rejects.toThrow('does not exist');
  });
});

describe('a snapshot', () => {
  const { snapshot } = ANSWERS.find(({ path }) => path === HISTORY).options;

  test('may be a BigInt, but not a number that has lost digits', async () => {
    expect(await keysIn(copyOf(HISTORY), { snapshot: BigInt(snapshot) })).toEqual([1, 2, 3]);
    expect(() => sc.icebergTable('t', { snapshot: Number(snapshot) })).toThrow('a BigInt');
  });

  test("on a branch has the table's current columns, and under a tag its own", async () => {
    const refs = ['branch', 'tag'].map(
      (type) => `"${type}":{"snapshot-id":${snapshot},"type":"${type}"},`,
    );
    const folder = withMetadata('"refs":{', `"refs":{${refs.join('')}`);
    expect(await sc.icebergTable(folder, { snapshot: 'branch' }).first()).toEqual({
      key: 1,
      id: null,
    });
    expect(await sc.icebergTable(folder, { snapshot: 'tag' }).first()).toEqual({ id: 1 });
  });

  test('that is unknown is an error that offers others', () =>
    expect(keysIn(copyOf(HISTORY), { snapshot: 7 })).rejects.toThrow(/no snapshot 7.*main, \d+/));
});

test('a column that was added with a default has that in the files from before', async () => {
  const added = '"type":"string","required":false}';
  const more = '{"id":9,"name":"n","type":"long","initial-default":9007199254740993}';
  const folder = withMetadata(added, `"type":"string","initial-default":"old"},${more}`);
  const rows = await sc
    .icebergTable(folder, { bigint: true })
    .sortBy(({ key }) => key)
    .collect();
  expect(rows.map(({ id }) => id)).toEqual(['old', 'old', 'x']);
  expect(rows[0].n).toBe(9007199254740993n);
  expect(
    await sc
      .icebergTable(folder, { columns: ['id'] })
      .filter((r) => r.id === 'old')
      .count(),
  ).toBe(2);
});

test('rows stay deleted by a key whose column has been dropped', async () => {
  const table = 'spark/iceberg/equality';
  const folder = copyOf(table, (name, bytes) =>
    name.endsWith('.json') ? String(bytes).replace(/\{"id":2,"name":"label".*?\},/, '') : bytes,
  );
  const rows = await sc.icebergTable(folder).collect();
  expect(Object.keys(rows[0])).toEqual(['id', 'at', 'part']);
  expect(rows).toHaveLength(await sc.icebergTable(copyOf(table)).count());
});

test.each([
  ["version 4 of Iceberg's format", () => withMetadata('"format-version":2', '"format-version":4')],
  [
    'the type geography(srid:4326)',
    () => withMetadata('"type":"string"', '"type":"geography(srid:4326)"'),
  ],
  ['encryption', () => withMetadata(/"manifest-list"/g, '"key-id":"k","manifest-list"')],
  ['ORC files', () => copyOf('spark/iceberg/orc')],
])('a table that uses %s is refused by that name', (feature, folder) =>
  expect(keysIn(folder())).rejects.toThrow(`uses ${feature}, which Flashover cannot read`),
);

test('files with no field ids are not matched by guessing', async () => {
  const folder = withMetadata('schema.name-mapping.default', 'other', 'spark/iceberg/imported');
  await expect(keysIn(folder)).rejects.toThrow('has no field ids');
});

describe('metadata that is damaged or too large is an error that names the file', () => {
  const headerOf = (bytes) => bytes.subarray(0, bytes.indexOf(bytes.subarray(-16)) + 16);

  test.each([
    [
      'a metadata file that is cut',
      /\.json$/,
      (bytes) => bytes.subarray(0, -9),
      /metadata.json is damaged/,
    ],
    [
      'a manifest list that is cut',
      /snap-/,
      (bytes) => bytes.subarray(0, -9),
      /snap-.* is damaged.*ends early/,
    ],
    ['a manifest list with no blocks', /snap-/, headerOf, /snap-.* is damaged.*ends early/],
    [
      'a manifest with no blocks',
      /-m\d\.avro/,
      headerOf,
      /-m\d.avro is damaged.*lists 0 of its \d/,
    ],
    ['a manifest that is missing', /-m\d\.avro/, () => null, /-m\d.avro does not exist/],
    [
      'a delete file that is cut',
      /deletes.parquet/,
      (bytes) => bytes.subarray(9),
      /deletes.parquet is damaged/,
    ],
  ])('%s', async (_, names, change, message) => {
    const folder = copyOf('spark/iceberg/positions', (name, bytes) =>
      names.test(name) ? change(bytes) : bytes,
    );
    await expect(keysIn(folder)).rejects.toThrow(message);
  });

  test('a metadata file of a gigabyte', async () => {
    const folder = copyOf(HISTORY);
    truncateSync(join(folder, LATEST), 2 ** 30);
    await expect(keysIn(folder)).rejects.toThrow(`${LATEST} has metadata of more than 256 MiB`);
  });
});
