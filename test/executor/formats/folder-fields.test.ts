// The fields that folders named key=value add, for CSV, JSON and Parquet.
import { describe, expect, test } from 'vitest';
import { folderWith, savedPart, sc } from '../../support/files.ts';

const CONTENTS = {
  csvFile: async () => 'v\nx\n',
  jsonFile: async () => '{"v":"x"}\n',
  parquetFile: () => savedPart([{ v: 'x' }], (rdd, path) => rdd.saveAsParquetFile(path)),
};

describe.each(Object.keys(CONTENTS))('%s', (reader) => {
  async function tableIn(...folders) {
    const content = await CONTENTS[reader]();
    return folderWith(Object.fromEntries(folders.map((folder) => [`${folder}/part`, content])));
  }

  test("undoes Hive's escaping", async () => {
    const table = await tableIn(
      'a%3Db=%25%2F+é %0A/__proto__=007',
      'a%3Db=__HIVE_DEFAULT_PARTITION__/__proto__=',
    );
    expect((await sc[reader](table).collect()).map(Object.entries)).toEqual([
      [
        ['v', 'x'],
        ['a=b', '%/+é \n'],
        ['__proto__', '007'],
      ],
      [
        ['v', 'x'],
        ['a=b', null],
        ['__proto__', ''],
      ],
    ]);
  });

  test('lets filters and maps see the fields, and a column win over a folder', async () => {
    const rows = sc[reader](await tableIn('k=a/v=1', 'k=b/v=2'));
    expect(
      await rows
        .filter(({ k }) => k === 'b')
        .map(({ v }) => v)
        .collect(),
    ).toEqual(['x']);
    expect(await rows.map(({ k }) => k).collect()).toEqual(['a', 'b']);
  });

  test('reads keys that start with an underscore, by folder or by glob', async () => {
    const table = await tableIn('_k=a', '_k=b', '_temporary/_k=c');
    for (const path of [table, `${table}/_k=*`, `${table}/*`]) {
      expect(
        await sc[reader](path)
          .map((row) => row._k)
          .collect(),
      ).toEqual(['a', 'b']);
    }
    expect(await sc[reader](`${table}/_k=a`).count()).toBe(1);
    expect(await sc[reader](table, { recursive: true }).count()).toBe(2);
  });

  test('keeps such a folder hidden beside other data', async () => {
    expect(await sc[reader](await tableIn('.', '_old=1')).collect()).toEqual([{ v: 'x' }]);
    expect(await sc[reader](await tableIn('k=a', '_k=b')).count()).toBe(1);
  });

  test.skipIf(reader === 'parquetFile')(
    'adds nothing to what a glob or recursive reaches, unless asked',
    async () => {
      const table = await tableIn('k=a');
      for (const [path, options] of [
        [`${table}/*/part`],
        [`${table}/k=*`],
        [table, { recursive: true }],
      ]) {
        expect(await sc[reader](path, { ...options }).collect()).toEqual([{ v: 'x' }]);
        const asked = sc[reader](path, { ...options, folderFields: true });
        expect(await asked.collect()).toEqual([{ v: 'x', k: 'a' }]);
      }
      expect(await sc[reader](table, { folderFields: false }).collect()).toEqual([{ v: 'x' }]);
    },
  );
});

test('for JSON a field is a number if it is one in every folder', async () => {
  const table = folderWith({ 'y=2026/z=1/a': '{}', 'y=2027/z=01/a': '{}\n5' });
  expect(await sc.jsonFile(table).collect()).toEqual([
    { y: 2026, z: '1' },
    { y: 2027, z: '01' },
    5,
  ]);
});

test('for CSV a field is text, unless the schema types it', async () => {
  const table = folderWith({ 'y=2026/day=2026-01-02/p=1.5/a': 'v;w\n1,5;x\n' });
  expect(await sc.csvFile(table).first()).toMatchObject({ y: '2026', day: '2026-01-02' });
  const schema = { Y: 'integer', day: 'date', p: 'number', v: 'number' } as const;
  expect(await sc.csvFile(table, { schema, decimal: ',' }).collect()).toEqual([
    { v: 1.5, w: 'x', Y: 2026, day: new Date('2026-01-02'), p: 1.5 },
  ]);
  await expect(sc.csvFile(table, { schema: { day: 'integer' } }).count()).rejects.toThrow(
    /In the folders of .*'2026-01-02', in the column 'day'/,
  );
});

test('textFile enters no such folder unasked', async () => {
  await expect(sc.textFile(folderWith({ 'k=a/b': 'x' })).count()).rejects.toThrow('recursive');
  expect(await sc.textFile(folderWith({ '_k=a/b': 'x' }), { recursive: true }).count()).toBe(0);
});
