// Saves of partitions whose driver dies after each change to the store in turn.
import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FolderStore } from '../../src/base/store/folder-store.ts';
import { Storage } from '../../src/base/store/storage.ts';
import { decodeMarker, encodeMarker } from '../../src/data/files/marker.ts';
import { stagedAddress } from '../../src/data/files/output-names.ts';
import { JobOutput } from '../../src/scheduler/job-output.ts';
import { folderWith, mutationsOf, namesIn, sc, seeded } from '../support/files.ts';

const OLD = { 'k=1/part-00000.txt': 'old 1\n', 'k=2/part-00000.txt': 'old 2\n', _SUCCESS: '' };
const FILES = [2, 3].map((k) => ({ attemptId: 'a1', name: `k=${k}/part-00000.txt` }));
const MODES = [
  [{ append: true }, ['old 1', 'old 2', 'new 2', 'new 3']],
  [{ overwrite: 'partitions' }, ['old 1', 'new 2', 'new 3']],
  [{ overwrite: true }, ['new 2', 'new 3']],
];

const linesAt = (path) => sc.textFile(path, { recursive: true }).collect();
const linesOrRefusal = (path) =>
  linesAt(path).catch((error) => (/was interrupted/.test(error.message) ? 'refused' : error));
const save = (records, path, options) =>
  sc.parallelize(records, 1).saveAsTextFile(path, { partitionBy: ['k'], ...options });

function open(path, mode, { store = new FolderStore('/'), past = [] } = {}) {
  const journal = { past: [...past], append: (entry) => past.push(entry), commit: async () => {} };
  const target = { outputFolder: `file://${path}`, partitionBy: ['k'], ...mode };
  return JobOutput.open(new Storage(store, { file: () => store }), target, journal);
}

async function stage(store, path, files) {
  for (const { attemptId, name } of files) {
    await store.put(stagedAddress(path, attemptId, name), Buffer.from(`new ${name[2]}\n`));
  }
}

/** Gives a folder, and its job's journal, for each point at which publishing can stop. */
async function* interruptions(mode) {
  for (let steps = 0; ; steps++) {
    const [path, store, past] = [folderWith(OLD), new FolderStore('/'), []];
    const output = await open(path, mode, { store, past });
    await stage(store, path, [...FILES, { ...FILES[0], attemptId: 'duplicate' }]);
    let left = steps;
    for (const method of ['put', 'move', 'remove', 'removeFolder']) {
      const change = store[method].bind(store);
      store[method] = (...args) =>
        left-- > 0 ? change(...args) : Promise.reject(new Error('Died'));
    }
    const error = await output.publish(FILES).catch((error) => error);
    if (!error) return expect(steps).toBeGreaterThan(10);
    expect(error.message).toBe('Died');
    yield { path, past, isCommitted: steps > 0 };
  }
}

test.each(MODES)(
  'with %j, readers get all or nothing, until the next driver ends it',
  async (mode, lines) => {
    const ofDay2 = lines.filter((line) => line.endsWith('2'));
    for await (const { path, past } of interruptions(mode)) {
      expect([['old 1', 'old 2'], 'refused', lines]).toContainEqual(await linesOrRefusal(path));
      for (const part of [`${path}/k=2`, `${path}/k=2/*.txt`]) {
        expect([['old 2'], 'refused', ofDay2]).toContainEqual(await linesOrRefusal(part));
      }
      const seenByGlobs = readdirSync(path, { recursive: true }).filter((name) =>
        name.endsWith('.txt'),
      );
      expect(seenByGlobs.filter((name) => name.startsWith('_temporary'))).toEqual([]);

      await (await open(path, mode, { past })).publish(FILES);
      expect(await linesAt(path)).toEqual(lines);
      expect(namesIn(path).filter((name) => name.startsWith('_'))).toEqual(['_SUCCESS']);
    }
  },
);

test.each(MODES)(
  'with %j, the next save completes it, and its own driver adds nothing',
  async (mode, lines) => {
    for await (const { path, past, isCommitted } of interruptions(mode)) {
      if (!isCommitted) continue;
      await save([{ k: 3, line: 'later' }], path, { append: true });
      expect(await linesAt(path)).toEqual([...lines, 'later']);
      await (await open(path, mode, { past })).publish(FILES);
      expect(await linesAt(path)).toEqual([...lines, 'later']);
    }
  },
);

test("an append is not made twice by a driver that missed its predecessor's commit", async () => {
  const [mode, lines] = MODES[0];
  for await (const { path, past } of interruptions(mode)) {
    // The journal has the commit by the time that the claim goes.
    if (!namesIn(`${path}/_temporary`).some((name) => name.startsWith('started'))) continue;
    await save([], path, mode);
    await (await open(path, mode, { past: past.slice(0, 1) })).publish(FILES);
    expect(await linesAt(path)).toEqual(lines);
  }
});

test('a program that is run again does not repeat the append that it left half done', async () => {
  const [mode, lines] = MODES[0];
  const records = [2, 3].map((k) => ({ k, line: `new ${k}` }));
  for await (const { path } of interruptions(mode)) {
    if ((await linesOrRefusal(path)) !== 'refused') continue;
    await expect(save(records, path, mode)).rejects.toThrow('has these rows already');
    expect(await linesAt(path)).toEqual(lines);
  }
});

test("a release's marker is completed by an append", async () => {
  const path = folderWith({
    _PUBLISHING: '1\na1 part-00000',
    '_temporary/a1.part-00000': 'interrupted\n',
    'part-00001': 'replaced\n',
  });
  await sc.parallelize(['appended'], 1).saveAsTextFile(path, { append: true });
  expect(await linesAt(path)).toEqual(['interrupted', 'appended']);
});

test.each(MODES.map(([mode]) => mode))(
  'with %j, a disk that ignores case is not given both k=a and k=A',
  async (mode) => {
    const [path, store] = [folderWith({}), new FolderStore('/')];
    const list = store.list.bind(store);
    store.list = (key) => list(key.replace('_TEMPORARY', '_temporary'));
    const files = ['a', 'A'].map((k) => ({ attemptId: 'a1', name: `k=${k}/part-00000.txt` }));
    const output = await open(path, mode, { store });
    await stage(store, path, files);
    await expect(output.publish(files)).rejects.toThrow(
      "cannot tell the folders 'k=a' and 'k=A' apart",
    );
  },
);

test('a marker reads back, and a damaged one never names anything outside its folder', () => {
  const files = FILES.map((file) => ({ ...file, target: file.name }));
  const marker = { files, replaced: ['k=2/a.b'] };
  const bytes = encodeMarker(marker);
  expect(decodeMarker(String(bytes))).toEqual(marker);
  for (const name of ['../x', '/x', 'a/../../x', '..\\x', '']) {
    expect(decodeMarker(String(encodeMarker({ files, replaced: [name] })))).toBeUndefined();
  }
  const check = fc.property(mutationsOf(bytes), (damaged) => {
    const { files = [], replaced = [] } = decodeMarker(String(damaged)) ?? {};
    for (const name of [...files.map(({ target }) => target), ...replaced]) {
      expect(name).not.toMatch(/(^|\/)\.{0,2}(\/|$)/);
    }
  });
  fc.assert(check, seeded(500));
});

test('of two saves that replace one partition at the same moment, the later fails', async () => {
  const [path, store, mode] = [folderWith(OLD), new FolderStore('/'), { overwrite: 'partitions' }];
  const rivalFiles = [{ ...FILES[0], attemptId: 'b1' }];
  const [late, rival] = [await open(path, mode, { store }), await open(path, mode)];
  await stage(store, path, [...FILES, ...rivalFiles]);
  const put = store.put.bind(store);
  store.put = async (key, bytes) => {
    if (key.includes('publishing-')) await rival.publish(rivalFiles);
    return put(key, bytes);
  };
  await expect(late.publish(FILES)).rejects.toThrow('had k=2 replaced by another save');
  await save([{ k: 2, line: 'again' }], path, mode);
  expect(await linesAt(path)).toEqual(['old 1', 'again', 'new 3']);
});
