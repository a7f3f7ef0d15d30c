import { execFile } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { SparkContext } from 'flashover';
import { describe, expect, onTestFinished, test } from 'vitest';
import { cloud } from './cloud.ts';

const root = join(import.meta.dirname, '../..');
const run = promisify(execFile);

const node = (args, master = cloud.master) =>
  run(process.execPath, args, { cwd: root, env: { ...process.env, FLASHOVER_MASTER: master } });

function connect(master = cloud.master) {
  const sc = new SparkContext({ master });
  onTestFinished(() => sc.stop());
  return sc;
}

test("the API's URL serves as a master", async () => {
  expect(await connect(cloud.apiUrl).parallelize([1, 2, 3], 1).count()).toBe(3);
});

test('a program that forgets stop() still exits', async () => {
  const program = `
    import { SparkContext } from 'flashover';
    console.log(await new SparkContext().parallelize([1, 2, 3], 1).count());`;
  expect(await node(['--input-type=module', '-e', program])).toEqual({ stdout: '3\n', stderr: '' });
});

test('a stack that is not deployed is named in one sentence', async () => {
  await expect(connect('aws://Missing').parallelize([1]).count()).rejects.toThrow(
    /^There is no stack named Missing in us-east-1: run "npx cdk deploy"/,
  );
});

describe("past Lambda's 6 MB", () => {
  const sha256 = (text) => createHash('sha256').update(text).digest('hex');
  const large = randomBytes(6e6).toString('base64');

  test('a captured value reaches the tasks', async () => {
    const hashes = connect()
      .parallelize([0, 1], 2)
      .map((start) => sha256(large.slice(start)));
    expect(await hashes.collect()).toEqual([sha256(large), sha256(large.slice(1))]);
  });

  test('supplied records reach a task, cross a shuffle and come back', async () => {
    const pairs = connect().parallelize(
      [
        [2, large],
        [1, large.slice(1)],
      ],
      1,
    );
    const sorted = await pairs.sortByKey().collect();
    expect(sorted.map(([key, text]) => [key, sha256(text)])).toEqual([
      [1, sha256(large.slice(1))],
      [2, sha256(large)],
    ]);
  });

  test('many small partitions make a plan and a reply that large', async () => {
    const pieces = large.match(/.{1,30000}/g);
    const collected = await connect().parallelize(pieces, pieces.length).collect();
    expect(sha256(collected.join(''))).toBe(sha256(large));
  });
});
