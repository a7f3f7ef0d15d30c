// Tables in the stores that are not this machine's disk, and on their way from it to a cloud master.
import { expect, test } from 'vitest';
import { LocalFiles } from '../../../src/backends/aws/local-files/local-files.ts';
import { mirroredFiles } from '../../../src/backends/aws/local-files/mirror.ts';
import { FolderStore } from '../../../src/base/store/folder-store.ts';
import { webHdfsFileSystems } from '../../../src/base/store/hdfs/webhdfs-store.ts';
import { S3Store } from '../../../src/base/store/s3/s3-store.ts';
import { filesReadFor } from '../../../src/executor/formats/tables/model.ts';
import { startS3Server } from '../../base/store/s3-server.ts';
import { ownContext, tempFolder } from '../../support/context.ts';
import { copyOf, filesOf, latestRows, sorted } from './lake.ts';
import { startWebHdfsServer } from './webhdfs-server.ts';

const { client, bucket } = await startS3Server();
const nameNode = `user@127.0.0.1:${await startWebHdfsServer()}`;
const STORES = {
  S3: { root: `s3://${bucket}`, store: new S3Store(client, bucket) },
  HDFS: { root: `webhdfs://${nameNode}`, store: await webHdfsFileSystems.webhdfs(nameNode) },
};

test.each(Object.keys(STORES))('tables are read from %s', async (name) => {
  const { root, store } = STORES[name];
  const sc = ownContext({ maxTaskAttempts: 1 });
  for (const [method, table] of [
    ['deltaTable', 'spark/delta/partition-types'],
    ['parquetFile', 'spark/delta/vectors'],
    ['icebergTable', 'spark/iceberg/vectors'],
  ]) {
    for (const [path, bytes] of Object.entries(filesOf(table))) {
      await store.put(`${table}/${path}`, bytes);
    }
    const rows = await sc[method](`${root}/${table}/`).collect();
    expect(sorted(rows)).toEqual(sorted(latestRows(table)));
  }
  const some = sc.parquetFile(`${root}/spark/delta/vectors/part-*.parquet`);
  expect(await some.count()).toBe(latestRows('spark/delta/vectors').length);
});

test.each([
  ['delta', 'spark/delta/vectors', 3],
  ['iceberg', 'spark/iceberg/equality', 6],
])(
  "a cloud master gets a local %s table's live files and deletes",
  async (format, table, count) => {
    const [folder, stackBucket] = [copyOf(table), new FolderStore(tempFolder())];
    const remote = {
      signal: new AbortController().signal,
      upload: stackBucket.put.bind(stackBucket),
    };
    const request = { patterns: [`file://${folder}`], as: { format } };
    const read = (await new LocalFiles('app').list(request, remote)).flatMap(filesReadFor);
    const mirror = await mirroredFiles(stackBucket, 'app')('');
    for (const { address, version } of read) {
      const bytes = await mirror.get(address.slice('file:///'.length), { version });
      expect(bytes).toEqual(filesOf(table)[address.slice(`file://${folder}/`.length)]);
    }
    expect((await stackBucket.list('data/app')).objects).toHaveLength(count);
  },
);
