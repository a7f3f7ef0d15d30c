// Delta's log: its versions, its features, its deletion vectors, and what damage to it does.
import { appendFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, sc } from '../../support/files.ts';
import { copyOf, filesOf } from './lake.ts';

const HISTORY = 'python/delta/history';
const commitName = (version) => `_delta_log/${String(version).padStart(20, '0')}.json`;
const actionsIn = (table, version) =>
  String(filesOf(table)[commitName(version)])
    .match(/.+/g)
    .map((line) => JSON.parse(line));
const asLines = (actions) => actions.map((action) => JSON.stringify(action)).join('\n');
const idsIn = async (folder, options = {}) =>
  (
    await sc
      .deltaTable(folder, options)
      .map(({ id }) => id)
      .collect()
  ).sort((a, b) => a - b);

/** The table of the ids 1, 2 and 3, in one commit whose actions `change` may alter. */
function firstVersionWith(change) {
  const actions = actionsIn(HISTORY, 0);
  change(Object.assign({}, ...actions));
  return copyOf(HISTORY, (name, bytes) => {
    if (!name.startsWith('_delta_log')) return bytes;
    return name === commitName(0) ? asLines(actions) : null;
  });
}

describe('versions', () => {
  const without = (...versions) =>
    copyOf(HISTORY, (name, bytes) => (versions.map(commitName).includes(name) ? null : bytes));

  test('an RDD keeps the version of its first action', async () => {
    const folder = without(5, 6);
    const table = sc.deltaTable(folder);
    expect(await table.count()).toBe(3);
    writeFileSync(join(folder, commitName(5)), asLines(actionsIn(HISTORY, 5)));
    expect([await table.count(), await sc.deltaTable(folder).count()]).toEqual([3, 0]);
  });

  test('one that does not exist, or whose commits are gone, is an error', async () => {
    await expect(idsIn(without(), { version: 7 })).rejects.toThrow('no version 7. Its latest is 6');
    await expect(idsIn(without(0), { version: 1 })).rejects.toThrow(
      'Read version 2 or a later one',
    );
    await expect(idsIn(without(4))).rejects.toThrow('lacks the commit 4');
    expect(() => sc.deltaTable('t', { version: -1 })).toThrow('a whole number from 0 on');
  });

  test('a checkpoint that its writer did not finish is passed over', async () => {
    const folder = without();
    const checkpoint = join(folder, commitName(5).replace('json', 'checkpoint'));
    writeFileSync(`${checkpoint}.parquet`, '');
    writeFileSync(`${checkpoint}.0000000001.0000000002.parquet`, 'half');
    expect(await idsIn(folder)).toEqual([10, 30, 40]);
  });

  test('a folder with no log is not a table', async () => {
    await expect(idsIn(folderWith({ 'a.parquet': '' }))).rejects.toThrow('is not a Delta table');
  });
});

test.each([
  [
    'the feature catalogManaged',
    ({ protocol }) =>
      Object.assign(protocol, {
        minReaderVersion: 3,
        readerFeatures: ['deletionVectors', 'catalogManaged'],
      }),
  ],
  ["version 4 of Delta's protocol", ({ protocol }) => (protocol.minReaderVersion = 4)],
  [
    'the column mapping "path"',
    ({ metaData }) => (metaData.configuration['delta.columnMapping.mode'] = 'path'),
  ],
  ['files of "orc"', ({ metaData }) => (metaData.format.provider = 'orc')],
  [
    'the type geometry(4326)',
    ({ metaData }) =>
      (metaData.schemaString = metaData.schemaString.replace('long', 'geometry(4326)')),
  ],
  [
    'deletion vectors of the storage type x',
    ({ add }) => (add.deletionVector = { storageType: 'x', pathOrInlineDv: '', sizeInBytes: 0 }),
  ],
])('a table that uses %s is refused by that name', async (feature, change) => {
  const folder = firstVersionWith(change);
  await expect(idsIn(folder)).rejects.toThrow(`${folder} uses ${feature}, which Flashover cannot`);
  await expect(sc.parquetFile(folder).count()).rejects.toThrow(feature);
});

test('a feature that only writers must know is no obstacle', async () => {
  const folder = firstVersionWith(({ protocol }) => (protocol.writerFeatures = ['new']));
  expect(await idsIn(folder)).toEqual([1, 2, 3]);
});

test('a shallow clone reads the files of another folder, but not of another kind of store', async () => {
  const original = copyOf(HISTORY);
  const cloneOf = (root) => firstVersionWith(({ add }) => (add.path = `${root}/${add.path}`));
  expect(await idsIn(cloneOf(`file:${original}`))).toEqual([1, 2, 3]);
  await expect(idsIn(cloneOf('gs://bucket'))).rejects.toThrow('in another kind of store');
});

test('a column is found whatever its case, and a file of another type is an error', async () => {
  const withSchema = (from, to) =>
    firstVersionWith(
      ({ metaData }) => (metaData.schemaString = metaData.schemaString.replace(from, to)),
    );
  expect(await sc.deltaTable(withSchema('"id"', '"ID"')).first()).toEqual({ ID: 1 });
  await expect(idsIn(withSchema('long', 'string'))).rejects.toThrow('does not fit its table');
});

test('statistics that are absent or are not JSON skip nothing', async () => {
  for (const stats of [undefined, '{"minValues":{"id":NaN}}', '{"minValues":{"id":null}}']) {
    const table = sc.deltaTable(firstVersionWith(({ add }) => (add.stats = stats)));
    expect(await table.filter(({ id }) => id === 2).count()).toBe(1);
  }
});

describe('deletion vectors', () => {
  // The example in Delta's protocol, which deletes the rows 3, 4, 7, 11, 18 and 29.
  const deletionVector = {
    storageType: 'i',
    pathOrInlineDv: 'wi5b=000010000siXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L',
    sizeInBytes: 40,
  };

  test('may stand in the log itself', async () => {
    const { add } = actionsIn('spark/delta/vectors', 1).find((action) => action.add);
    const folder = copyOf('spark/delta/vectors', (name, bytes) =>
      /[2-4]\.(json|check)/.test(name) ? null : bytes,
    );
    writeFileSync(
      join(folder, commitName(2)),
      asLines([{ add: { ...add, deletionVector } }, { remove: add }]),
    );
    const ids = await sc
      .deltaTable(folder)
      .map(({ id }) => id)
      .take(26);
    const gaps = Array.from({ length: 32 }, (_, id) => id).filter((id) => !ids.includes(id));
    expect(gaps).toEqual([3, 4, 7, 11, 18, 29]);
  });

  test('may not delete rows that the file lacks', async () => {
    const folder = firstVersionWith(({ add }) => Object.assign(add, { deletionVector }));
    await expect(idsIn(folder)).rejects.toThrow('deletes the row 3 of a file that has 3');
  });

  test.each([
    ['changed', (bytes) => bytes.map((byte, i) => (i % 40 === 30 ? byte ^ 1 : byte)), 'checksum'],
    ['cut short', (bytes) => bytes.subarray(0, -5), 'ends early'],
    ['removed', () => null, 'does not exist'],
  ])('that are %s are an error that names their file', async (_, change, fault) => {
    const folder = copyOf('spark/delta/vectors', (name, bytes) =>
      name.endsWith('.bin') ? change(bytes) : bytes,
    );
    await expect(idsIn(folder)).rejects.toThrow(new RegExp(`deletion_vector_.*\\.bin.*${fault}`));
  });
});

describe('a log that is damaged or too large is an error that names the file', () => {
  test.each([
    ['a line that is cut', (path) => truncateSync(path, 30), 'its line 1 is not a JSON object'],
    ['nothing in it', (path) => truncateSync(path, 0), 'it is empty'],
    [
      'an add with no size',
      (path) => appendFileSync(path, '\n{"add":{"path":"x"}}'),
      'its size is missing',
    ],
    ['a gigabyte', (path) => truncateSync(path, 2 ** 30), 'more than 256 MiB'],
  ])('a commit with %s', async (_, damage, fault) => {
    const folder = copyOf(HISTORY);
    damage(join(folder, commitName(6)));
    await expect(idsIn(folder)).rejects.toThrow(new RegExp(`${commitName(6)}.*${fault}`));
  });

  test('a checkpoint that is cut', async () => {
    const folder = copyOf(HISTORY, (name, bytes) =>
      /checkpoint\./.test(name) ? bytes.subarray(0, 99) : bytes,
    );
    await expect(idsIn(folder)).rejects.toThrow(/checkpoint.parquet is damaged/);
  });

  test('a partition value that does not suit its type', async () => {
    const folder = copyOf('python/delta/ranges', (name, bytes) =>
      name === commitName(3)
        ? String(bytes).replace('"day":"2026-01-04"', '"day":"2026-02-30"')
        : bytes,
    );
    await expect(idsIn(folder)).rejects.toThrow("column day the value '2026-02-30'");
  });
});

test('a table of very many small files keeps each its partition value', async () => {
  const [{ add }] = actionsIn(HISTORY, 0).filter((action) => action.add);
  const folder = firstVersionWith(({ metaData }) => {
    const schema = JSON.parse(metaData.schemaString);
    schema.fields.push({ name: 'n', type: 'integer' });
    Object.assign(metaData, { schemaString: JSON.stringify(schema), partitionColumns: ['n'] });
  });
  const adds = Array.from({ length: 1001 }, (_, n) => ({
    add: { ...add, path: `${n}`, partitionValues: { n: `${n}` } },
  }));
  writeFileSync(join(folder, commitName(1)), asLines([...adds, { remove: add }]));
  // Only the files that the filter needs are there, and none of them is its partition's first.
  for (const n of [7, 999]) writeFileSync(join(folder, `${n}`), filesOf(HISTORY)[add.path]);
  const rows = sc.deltaTable(folder).filter(({ id, n }) => id === 2 && (n === 7 || n === 999));
  expect(await rows.getNumPartitions()).toBeLessThan(10);
  expect(await rows.collect()).toEqual([
    { id: 2, n: 7 },
    { id: 2, n: 999 },
  ]);
});
