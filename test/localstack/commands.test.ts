import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { command, node, project, root } from '../support/command.ts';
import { cloud, dataStore, LINKS, RANKS } from './cloud.ts';
import { curl, runningJobThatPrinted } from './curl.ts';

const env = { FLASHOVER_MASTER: cloud.master };
const flashover = (args, cwd = root) => node([command, ...args], { cwd, env });

test('submit runs PageRank, and jobs and status tell of it', async () => {
  const key = `${randomUUID()}/links.txt`;
  await dataStore.put(key, Buffer.from(LINKS));
  const links = `s3://${cloud.dataBucket}/${key}`;
  const { stdout, stderr } = await flashover(['submit', 'examples/page-rank.ts', links, '2']);
  expect(stderr).toMatch(
    /^Submitted job .*\n(Stage .*\n)+Done in .*\nCost: \$0\.\d+ \(Lambda: [\d.]+ GB-seconds/,
  );
  expect(JSON.parse(stdout)).toEqual(RANKS);

  const [, id] = /job (\S+)\./.exec(stderr);
  const listed = await flashover(['jobs', '--limit', '1']);
  expect(listed.stdout).toMatch(new RegExp(`^ID .*\n${id} +succeeded .* page-rank.ts\n$`));
  expect((await flashover(['status', id])).stdout).toMatch(/State +succeeded[^]*Cost[^]*STAGE/);
  expect(JSON.parse((await flashover(['status', id, '--json'])).stdout).result).toEqual(RANKS);
});

test('a submitted loop of actions uses npm packages, prints, and fails at its own line', async () => {
  const cwd = project({
    'job.ts': `import camelCase from 'camelcase';
      import _ from 'lodash';
      export default async function (sc, words: string[]) {
        for (const word of words) {
          console.log(await sc.parallelize([word], 1).map((w) => camelCase(w)).map(_.upperFirst).first());
        }
        await sc.parallelize([1], 1).foreach(() => JSON.parse('{'));
      }`,
  });
  const args = ['submit', 'job.ts', 'a-b', 'c-d', '--max-task-attempts', '1'];
  const { code, stdout, stderr } = await flashover(args, cwd);
  expect({ code, stdout }).toEqual({ code: 1, stdout: 'AB\nCD\n' });
  expect(stderr).toMatch(/SyntaxError[^]*\(at job\.ts:7:\d+, in stage/);
});

test('a detached job runs on, has a log, and can be cancelled', async () => {
  const marker = randomUUID();
  const cwd = project({ 'job.js': `export default () => { console.log('${marker}'); for (;;); }` });
  const id = (await flashover(['submit', '--detach', 'job.js'], cwd)).stdout.trim();
  expect(await runningJobThatPrinted(marker)).toBe(id);
  expect((await flashover(['logs', id])).stdout).toBe(`${marker}\n`);
  expect((await flashover(['cancel', id])).stdout).toBe(`Job ${id} is cancelled.\n`);
  expect((await flashover(['logs', '--follow', id])).stdout).toBe(`${marker}\n`);
});

test('--max-cost-usd ends a submitted job', async () => {
  const cwd = project({
    'job.js': 'export default async (sc) => { for (;;) await sc.range(0, 1, 1, 1).count(); }',
  });
  const { code, stderr } = await flashover(['submit', 'job.js', '--max-cost-usd', '0.00005'], cwd);
  expect(code).toBe(1);
  expect(stderr).toContain('its maxCostUsd of $0.00005');
});

test('Ctrl-C during run cancels the running job', async () => {
  const marker = randomUUID();
  const cwd = project({
    'job.js': `export default (sc) =>
      sc.range(0, 2, 1, 2).foreach((n) => { while (n === 1); console.log('${marker}'); });`,
  });
  const child = spawn(process.execPath, [command, 'run', 'job.js'], {
    cwd,
    env: { ...process.env, ...env },
  });
  onTestFinished(() => void child.kill());
  const id = await runningJobThatPrinted(marker);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
  expect((await curl('GET', `jobs/${id}`)).body.state).toBe('cancelled');
});

test.each([
  [['status', '../private'], 'There is no job with this id'],
  [['jobs', '--master', 'local[2]'], 'needs a deployed stack'],
  [['submit', 'examples/word-count.ts', 'docs'], 'cannot reach local paths'],
])('%j says what is wrong', async (args, message) => {
  const { code, stderr } = await flashover(args);
  expect(code).toBe(1);
  expect(stderr).toContain(message);
});
