// What Lambda's runtime and limits do, and an emulator does not.
import { setMaxListeners } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ApiClient } from '../../../src/backends/aws/client/api-client.ts';
import { followJob } from '../../../src/backends/aws/client/remote-job.ts';
import { AdaptiveLimit } from '../../../src/hosts/lambda/driver/invoker/adaptive-limit.ts';
import { taskFunction } from '../../../src/hosts/lambda/task/task-function.ts';
import { node, root } from '../../support/command.ts';
import { tempFolder } from '../../support/context.ts';
import { serve } from './http-server.ts';

const { signal } = new AbortController();
setMaxListeners(0, signal);

function onFakeClock() {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
}

test('after a brief burst of throttling, the limit rises though no task has ended', async () => {
  onFakeClock();
  const limit = new AdaptiveLimit(200);
  await limit.acquire(signal);
  limit.release({ refused: true });
  let running = 0;
  for (let i = 0; i < 200; i++) void limit.acquire(signal).then(() => running++);
  await vi.advanceTimersByTimeAsync(100);
  expect(running).toBe(1);
  await vi.advanceTimersByTimeAsync(4000);
  expect({ running, timers: vi.getTimerCount() }).toEqual({ running: 200, timers: 0 });
});

test.each([
  ['has finished', 900_000, 'succeeded'],
  ['is out of time', 5200, 'timed-out'],
])('a task that %s answers, though S3 is out of reach', async (_, remainingMs, status) => {
  onFakeClock();
  const run = (_, options) =>
    new Promise((resolve, reject) => {
      setTimeout(() => resolve({ status: 'succeeded' }), 1500);
      options.signal.addEventListener('abort', reject);
    });
  const handler = taskFunction({ store: { stat: () => new Promise(() => {}) }, host: { run } });
  const answering = handler(
    { invokeId: 'i', request: { value: {} } },
    { getRemainingTimeInMillis: () => remainingMs },
  );
  await vi.advanceTimersByTimeAsync(3000);
  expect((await answering).value.outcome.status).toBe(status);
});

test("a thread's heap has our limit and not the runtime's, and a killed process's folders go", async () => {
  const TMPDIR = tempFolder();
  for (const name of ['flashover-Ab12Cd', 'flashover-packages']) mkdirSync(join(TMPDIR, name));
  const program = `
    import { Worker } from 'node:worker_threads';
    import { prepareProcess } from '${join(root, 'src/hosts/lambda/common/fresh-process.ts')}';
    prepareProcess();
    const report = 'console.log(require("node:v8").getHeapStatistics().heap_size_limit / 2 ** 20)';
    new Worker(report, { eval: true, execArgv: [], resourceLimits: { maxOldGenerationSizeMb: 100, maxYoungGenerationSizeMb: 12 } });`;
  const flags = [
    '--max-old-space-size=1592',
    '--max-semi-space-size=88',
    '--import',
    'tsx',
    '--input-type=module',
  ];
  const { stdout, stderr } = await node([...flags, '-e', program], {
    env: { TMPDIR, AWS_LAMBDA_RUNTIME_API: '127.0.0.1:9' },
  });
  expect(stderr).toBe('');
  expect(Number(stdout)).toBeGreaterThan(100);
  expect(Number(stdout)).toBeLessThan(150);
  expect(
    ['flashover-Ab12Cd', 'flashover-packages'].map((name) => existsSync(join(TMPDIR, name))),
  ).toEqual([false, true]);
});

test("signing is tried again, and if it keeps failing the error has the job's id", async () => {
  const { endpoint } = await serve((_, response) =>
    response.end('{"state":"succeeded","logEnd":0}'),
  );
  function followFailing(times) {
    const sign = async () =>
      times-- > 0 ? Promise.reject(new Error('The token has expired')) : { headers: {} };
    return followJob(new ApiClient({ url: new URL(endpoint), signer: { sign } }), 'j1', { signal });
  }
  expect(await followFailing(2)).toMatchObject({ state: 'succeeded' });
  await expect(followFailing(Infinity)).rejects.toThrow(
    /token has expired.*Log in.*flashover wait j1/,
  );
});
