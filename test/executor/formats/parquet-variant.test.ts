import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fileWith, sc } from '../../support/files.ts';
import { unusualFile, withFooter } from './parquet-files.ts';

const read = async (name, options?) =>
  (await sc.parquetFile(unusualFile(name), options).collect()).map(({ v }) => v);

test.each(['whole', 'decimals', 'lists', 'objects'])(
  'variants read alike however they are shredded: %s',
  async (shredding) =>
    expect(await read(`variant-${shredding}`)).toStrictEqual([
      ...[null, true, 0, '', 19.99, 0.1, 1.5, -5e9, 1.2e-23, 'é'.repeat(40)],
      Buffer.of(0, 255),
      new Date('1969-12-31'),
      new Date('1959-12-31T23:59:59.999Z'),
      45_001_500,
      new Date(-1),
      '00010203-0405-0607-0809-0a0b0c0d0e0f',
      [1, null, 'a', []],
      { price: 19.99, tags: ['a', null], value: 0, ['__proto__']: { b: false } },
      { price: 'none', tags: null },
      { value: { price: 1 } },
    ]),
);

test.each(['whole', 'shredded'])('a %s variant keeps its digits, or is an error', async (form) => {
  const name = `wide-variant-${form}`;
  const options = { bigint: true, decimals: 'string', dates: 'string' };
  for (const left of Object.keys(options)) {
    await expect(read(name, { ...options, [left]: undefined })).rejects.toThrow(`Pass { ${left}: `);
  }
  expect(await read(name, options)).toEqual([
    { id: 9007199254740993n, sum: '12345678901234567890.12', until: 'infinity' },
  ]);
});

test("a variant is known from Spark's schema, where it has no annotation", async () => {
  const bytes = withFooter(readFileSync(unusualFile('variant-whole')), (footer) => {
    const value = JSON.stringify({ type: 'struct', fields: [{ name: 'v', type: 'variant' }] });
    footer.key_value_metadata = [{ key: 'org.apache.spark.sql.parquet.row.metadata', value }];
    delete footer.schema[1].logical_type;
  });
  const rows = await sc.parquetFile(fileWith(bytes)).collect();
  expect(rows.map(({ v }) => v)).toEqual(await read('variant-whole'));
});
