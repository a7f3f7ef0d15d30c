// The files that the manual's examples read. The folder `s3/` stands in for `s3://`.
import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { SparkContext } from 'flashover';
import { container, recordOf, sized } from '../executor/formats/avro-encoding.ts';

const day = new Date('2026-03-01');

const FILES = {
  'book.txt': 'One.\n\nTwo.\n',
  'events/today.jsonl': '{"user":"ann"}\n{oops\n',
  'ids.jsonl': '{"id": 9007199254740993}\n',
  'logs/app.log': 'INFO up\nERROR down\n',
  'payments.csv': 'amount;paid\n1.234,5;01.02.2026\n',
  'people.csv': 'name,age\nAnn,41\nBo,NA\n',
  'rates.json': '{ "eur": 0.9 }',
  'sales/year=2026/city=New%20York/data_0.csv': 'total\n12.5\n',
  's3/firehose/2026/03/01/part': '{"user":"ann"}{"user":"bo"}',
  's3/shop/sales/march.csv.gz': gzipSync('city,amount,paid\nOslo,3,2026-03-01\nRome,4,\n'),
  's3/topics/clicks/0.avro': container(recordOf({ page: 'string' }), [[1, sized('/home')]]),
};

/** Each file's rows, and any schema. */
const PARQUET_FILES = {
  'orders/0.parquet': [[{ id: 1, paid: true }]],
  'payments/0.parquet': [
    [{ payload: { id: 1234567890123456789n, price: 19.99 } }],
    { payload: 'json' },
  ],
  'ticks/0.parquet': [
    [{ day, at: '2026-03-01T12:30:01.000000250Z' }],
    { day: 'day', at: 'timestamp(ns)' },
  ],
  'trips/2025.parquet': [[{ id: 1 }]],
  'trips/2026.parquet': [[{ id: 2, tip: 0.5 }]],
  's3/city/trips/0.parquet': [[{ city: 'Oslo', fare: 120, day }]],
  's3/data/lineitem/0.parquet': [
    [{ price: 7.6, discount: 0.125, shipdate: day, quantity: 3, tax: 1 }],
  ],
  's3/lake/orders/0.parquet': [[{ day, total: 2.5 }]],
  's3/shop/orders/0.parquet': [
    [
      { city: 'oslo', total: 12.5 },
      { city: 'new york', total: 30 },
      { city: 'Oslo', total: 7 },
      { city: 'Oslo', total: -7 },
    ],
  ],
};

export async function writeSampleData(folder) {
  const write = (name, content) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  };
  for (const [name, content] of Object.entries(FILES)) write(name, content);

  const sc = new SparkContext({ master: 'local[1]' });
  const saved = join(folder, 'saved');
  for (const [name, [rows, schema]] of Object.entries(PARQUET_FILES)) {
    await sc.parallelize(rows, 1).saveAsParquetFile(saved, { schema });
    write(name, readFileSync(join(saved, 'part-00000')));
    rmSync(saved, { recursive: true });
  }
  await sc.stop();

  const { size } = statSync(join(folder, 's3/lake/orders/0.parquet'));
  write(`s3/lake/orders/_delta_log/${'0'.repeat(20)}.json`, firstDeltaCommit('0.parquet', size));
}

function firstDeltaCommit(path, size) {
  const fields = Object.entries({ day: 'timestamp', total: 'double' }).map(([name, type]) => ({
    name,
    type,
    nullable: true,
    metadata: {},
  }));
  const schemaString = JSON.stringify({ type: 'struct', fields });
  const format = { provider: 'parquet' };
  return [
    { protocol: { minReaderVersion: 1, minWriterVersion: 2 } },
    { metaData: { id: 'orders', format, schemaString, partitionColumns: [], configuration: {} } },
    { add: { path, size, partitionValues: {}, modificationTime: 0, dataChange: true } },
  ]
    .map((action) => JSON.stringify(action))
    .join('\n');
}
