import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { webHdfsFileSystems } from '../../../src/base/store/hdfs/webhdfs-store.ts';
import { serve } from '../../hosts/lambda/http-server.ts';
import { ownContext } from '../../support/context.ts';
import { hdfsBehaviour } from './hdfs-behaviour.ts';
import { startWebHdfsServer } from './webhdfs-server.ts';

const port = await startWebHdfsServer();
const httpFsPort = await startWebHdfsServer({ isHttpFs: true });

describe('a stand-in for HDFS', () => hdfsBehaviour(port));

test('a save through an HttpFS gateway replaces the old parts', async () => {
  const sc = ownContext();
  const path = `webhdfs://127.0.0.1:${httpFsPort}/out`;
  await sc.parallelize(['old', 'older'], 2).saveAsTextFile(path);
  await sc.parallelize(['new', 'newer'], 2).saveAsTextFile(path, { overwrite: true });
  expect(await sc.textFile(path).collect()).toEqual(['new', 'newer']);
});

test.each([
  ['hangs up', (response) => response.destroy(), 'Cannot reach'],
  ['is a web site', (response) => response.end('<html>'), 'its answer is not JSON'],
  ['wants Kerberos', (response) => response.writeHead(401).end(), 'Kerberos'],
])('a server that %s gets a message', async (_, answer, message) => {
  const server = createServer((_, response) => answer(response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const lines = ownContext().textFile(`webhdfs://127.0.0.1:${server.address().port}/a`);
  await expect(lines.count()).rejects.toThrow(RegExp(`${message}.*webHdfsUrl`));
});

test('a name node must be named, and named rightly', () => {
  expect(() => ownContext().textFile('hdfs:///a')).toThrow('names no name node');
  expect(() => ownContext({ webHdfsUrl: 'namenode' }).textFile('hdfs:///a')).toThrow(
    'webHdfsUrl must be',
  );
});

test.each([
  ['MKDIRS', (store) => store.move('a', 'folder/b'), 'declined to make'],
  ['DELETE', (store) => store.remove('a'), 'declined to remove'],
])('a %s that answers false has failed', async (_, act, message) => {
  const { endpoint } = await serve(({ method }, response) =>
    response.end(method === 'GET' ? '{"FileStatus":{"type":"FILE"}}' : '{"boolean":false}'),
  );
  const store = await webHdfsFileSystems.webhdfs(new URL(endpoint).host);
  await expect(act(store)).rejects.toThrow(message);
});
