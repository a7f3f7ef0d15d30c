// A cloud master's saves to a local folder, with a folder in place of the stack's bucket.
import { expect, test } from 'vitest';
import { writtenPrefix } from '../../src/backends/aws/local-files/keys.ts';
import { LocalFiles } from '../../src/backends/aws/local-files/local-files.ts';
import { mirroredFiles } from '../../src/backends/aws/local-files/mirror.ts';
import { FolderStore } from '../../src/base/store/folder-store.ts';
import { Storage } from '../../src/base/store/storage.ts';
import { listFiles } from '../../src/data/files/listing.ts';
import { folderWith, sc } from '../support/files.ts';

test.each([
  [{ append: true }, ['old 1', 'old 2', 'new', 'new']],
  [{ overwrite: 'partitions' }, ['old 1', 'new']],
  [{ overwrite: true }, ['new']],
])('partitions are downloaded and published with %j', async (mode, lines) => {
  const path = folderWith({ 'k=1/part-00000.txt': 'old 1', 'k=2/part-00000.txt': 'old 2' });
  const bucket = new FolderStore(folderWith({}));
  const storage = new Storage(bucket, { file: mirroredFiles(bucket, 'app') });
  const remote = {
    signal: new AbortController().signal,
    download: (key, range) => bucket.get(key, { range }),
    list: (inputs) => listFiles(storage, inputs),
    async run() {
      await bucket.put(
        `${writtenPrefix('app')}${path.slice(1)}/k=2/part-00000.txt`,
        Buffer.from('new'),
      );
      return { status: 'succeeded' };
    },
  };
  const job = { outputFolder: `file://${path}`, partitionBy: ['k'], ...mode };
  for (let i = 0; i < 2; i++) await new LocalFiles('app').run(job, remote);
  expect(await sc.textFile(path, { recursive: true }).collect()).toEqual(lines);
});
