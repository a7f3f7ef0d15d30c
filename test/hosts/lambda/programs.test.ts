// Whole job modules in the driver function, with this machine's cores in the place of Lambda's.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { bundleJobModule } from '../../../src/hosts/job-module/bundle.ts';
import { project } from '../../support/command.ts';
import { startService } from './service.ts';
import { runnerOf } from './whole-stack.ts';

/** Submits a job. With `files`, the stack has their `job.ts` as a named job. */
async function start(body, files?) {
  const deployed = () => bundleJobModule(join(project(files), 'job.ts'));
  const service = startService(undefined, {
    isRealTime: true,
    runProgram: runnerOf({ deployed }),
    jobNames: ['job'],
  });
  const submitted = await service.call('POST', 'jobs', body);
  expect(submitted.body).toEqual({ id: expect.any(String) });
  const { id } = submitted.body;
  const ending = service.deliver(service.events[0]).then(() => service.status(id));
  const log = async () => (await service.call('GET', `jobs/${id}/logs`)).body.entries;
  return { ...service, id, ending, log };
}

const inline = async (source, fields?) => (await start({ source, ...fields })).ending;

test('inline TypeScript gets its arguments, its options, flashover and node: modules', async () => {
  const source = `
    import { basename } from 'node:path';
    import { SparkContext, StorageLevel, TaskContext } from 'flashover';
    class Labeller {
      constructor(private readonly mark: string) {}
      label = (paths: any) => paths.map((p: string) => basename(p) + this.mark + TaskContext.get().partitionId);
    }
    export default async function (sc: SparkContext, args: string[]) {
      const labels = new Labeller('@').label(sc.parallelize(args).persist(StorageLevel.DISK_ONLY));
      console.log(sc.master, sc.appName);
      await labels.foreach((label: string) => console.error(label));
      return new Map(await labels.map((label: string) => [label, 1]).collect());
    }`;
  const body = { source, args: ['x/a', 'x/b'], name: 'labels', options: { defaultParallelism: 2 } };
  const { ending, log } = await start(body);
  expect(await ending).toMatchObject({
    name: 'labels',
    result: [
      ['a@0', 1],
      ['b@1', 1],
    ],
    metrics: { attempts: 4, cacheHits: 2 },
  });
  expect(await log()).toEqual([
    { stream: 'stdout', text: 'aws://Test labels\n' },
    { stream: 'stderr', text: 'a@0\n' },
    { stream: 'stderr', text: 'b@1\n' },
  ]);
});

test('a bundled job ships its own files and every kind of package', async () => {
  const { ending } = await start(
    { job: 'job' },
    {
      'job.ts': `
        import camelCase from 'camelcase';
        import _ from 'lodash';
        import * as shapes from 'shapes';
        import compiled from 'compiled';
        import { shout } from './shout.cjs';
        export default async function (sc) {
          const words = sc.parallelize(['a-b'], 1).map((word) => camelCase(word)).map(_.upperFirst);
          const [square] = await sc.parallelize([3], 1).map((side) => new shapes.Square(side)).repartition(1).collect();
          return [await words.map(shout).map((w) => compiled.default(w)).first(), square.area(), shapes.partition()];
        }`,
      'shout.cjs': `const { repeat } = require('lodash'); exports.shout = (w) => w + repeat('!', 2);`,
      'node_modules/compiled/index.js': `exports.__esModule = true; exports.default = (w) => '<' + w + '>';`,
      'node_modules/shapes/package.json': '{ "type": "module", "main": "index.js" }',
      'node_modules/shapes/index.js': `
        import { TaskContext } from 'flashover';
        export const partition = () => typeof TaskContext.get;
        export class Square { constructor(side) { this.side = side; } area() { return this.side ** 2; } }`,
    },
  );
  const { error, result } = await ending;
  expect(error ?? result).toEqual(['<AB!!>', 9, 'function']);
});

test('a job module reads a secret, and may not capture it', async () => {
  const { error } = await inline(`export default (sc) => {
    const url = 'db://me:' + process.env.PASSWORD;
    return sc.range(1).map(() => url.length).first();
  }`);
  expect(error.message).toMatch(/captures the value of the secret PASSWORD.*inside the function/);
  expect(JSON.stringify(error)).not.toContain('made-up');
});

test("a BigInt keeps all its digits in the job's result", async () => {
  const { id, ending, proxy } = await start({ source: 'export default () => [2n ** 64n + 1n]' });
  expect(await ending).not.toHaveProperty('result');
  expect((await proxy('GET', `jobs/${id}/result`)).body).toBe('[18446744073709551617]');
});

test('a sample with no seed differs from job to job', async () => {
  const source = 'export default (sc) => sc.range(100).sample(false, 0.5).collect()';
  const [one, other] = [await inline(source), await inline(source)];
  expect(one.result).not.toEqual(other.result);
});

/** Has a driver hand over once its program has printed `waiting`. */
const handingOver = (run) => (order, session) => {
  const { onPrint } = session.options;
  session.options.onPrint = (printed) => {
    onPrint(printed);
    if (printed.text === 'waiting\n') session.handOver();
  };
  return run(order, session);
};

/** Runs a job module whose first driver hands over while the program waits at `HAND_OVER`. */
async function resumed(body) {
  const flag = join(project({}), 'resumed');
  const source = `
    import { existsSync } from 'node:fs';
    export default async function (sc) {
      const isResumed = existsSync(${JSON.stringify(flag)});
      ${body.replace('HAND_OVER', "console.log('waiting'); if (!isResumed) for (;;);")}
    }`;
  const runProgram = handingOver(runnerOf());
  const { call, deliver, events, status } = startService(undefined, {
    isRealTime: true,
    runProgram,
  });
  const { id } = (await call('POST', 'jobs', { source })).body;
  await deliver(events[0]);
  writeFileSync(flag, '');
  await deliver(events[1]);
  const { entries } = (await call('GET', `jobs/${id}/logs`)).body;
  return { ...(await status(id)), log: entries.map(({ text }) => text).join('') };
}

test('a resumed program gets the same answers, samples and errors, and repeats nothing', async () => {
  const { result, log, metrics } = await resumed(`
    const seen = sc.longAccumulator();
    const numbers = sc.parallelize([1, 2, 3, 4], 2);
    const holey = Object.assign(Array(2), [{}, 'a']);
    await sc.parallelize([isResumed ? holey : [{}, 'a']], 1).count();
    const chain = async (n) => (await numbers.map((x) => x * n).sum()) + (await numbers.count());
    const sums = await Promise.all([chain(1), chain(10)]);
    await numbers.foreach(() => seen.add(1));
    const error = await sc.textFile('/no/such/file').count().catch((error) => error.name);
    const drawn = await sc.parallelize([...Array(99).keys()], 1).sample(false, 0.5).map((x) => x + Math.random()).sum();
    console.log(drawn);
    HAND_OVER
    await numbers.foreach(() => seen.add(10));
    return [sums, seen.value, error, drawn];`);
  expect(result).toEqual([[14, 104], 44, 'FileError', expect.any(Number)]);
  expect(log).toBe(`${result[3]}\nwaiting\n`);
  expect(metrics.attempts).toBe(14);
});

test('startedAt and once give a resumed program what they gave the first time', async () => {
  const { result, log } = await resumed(`
    const drawn = await sc.once(() => [Math.random(), isResumed, 'x'.repeat(20000)]);
    const failure = await sc.once(() => { throw new RangeError('resumed: ' + isResumed); }).catch(String);
    const time = sc.startedAt;
    console.log(await sc.range(1).map(() => [drawn[0], +time].join()).first());
    HAND_OVER
    return [[drawn[0], +time].join(), drawn[1], failure, await sc.once(() => isResumed)];`);
  expect(result).toEqual([log.split('\n')[0], false, 'RangeError: resumed: false', true]);
});

test('a named job keeps the code that it began with through a deploy', async () => {
  let edition = 1;
  const source = () =>
    `export default () => { if (!process.getBuiltinModule('fs').existsSync(${JSON.stringify(flag)})) { console.log('waiting'); for (;;); } return ${edition}; }`;
  const flag = join(project({}), 'resumed');
  const run = runnerOf({
    deployed: () => bundleJobModule(join(project({ 'job.ts': source() }), 'job.ts')),
  });
  const { call, deliver, events, status } = startService(undefined, {
    isRealTime: true,
    runProgram: handingOver(run),
    jobNames: ['job'],
  });
  const { id } = (await call('POST', 'jobs', { job: 'job' })).body;
  await deliver(events[0]);
  edition = 2;
  writeFileSync(flag, '');
  await deliver(events[1]);
  expect((await status(id)).result).toBe(1);
});

test.each([
  ['await sc.range(1).map(() => isResumed).count().catch(() => {});', /captured values this time/],
  ['await sc.parallelize(Array(1e5).fill(isResumed)).count();', /other steps, data or/],
  ['if (isResumed) return 0; await sc.range(1).count();', /it ended before the action on range/],
])('a program that takes another course on resuming is told so: %s', async (start, how) => {
  const { error } = await resumed(`${start} HAND_OVER`);
  expect(error.message).toMatch(/^The job module took another course/);
  expect(error.message).toMatch(how);
});

test.each([
  ["\n(sc) => sc.range(1).foreach(() => { throw Error('No.') })", /^No\.\n.*at job\.ts:2:/],
  [
    "() => { setTimeout(() => { throw Error('Late.') }); return new Promise(() => {}) }",
    /^Late\.$/,
  ],
  ['() => new Promise(() => {})', /can never settle/],
  ['() => process.exit(3)', /exited with code 3/],
  [
    '() => { for (const all = []; ; ) all.push(Array(1e5).fill(0.5)) }',
    /raise the stack's driverMemoryMb/,
  ],
  ["async () => new (await import('flashover')).SparkContext()", /Use the sc it is given/],
  ['() => { const a = {}; a.a = a; return a }', /circular/],
  ['5', /exports no job/],
])('the job %j fails, and says why', async (job, message) => {
  expect(await inline(`export default ${job}`)).toMatchObject({
    state: 'failed',
    error: { message: expect.stringMatching(message) },
  });
});

test("the stack of a program's error has only the user's frames", async () => {
  const { error } = await inline(
    "export default function job() {\n  throw new RangeError('No.');\n}",
  );
  expect(error.stack).toMatch(/^RangeError: No\.\n +at job \(job\.ts:2:\d+\)$/);
});

test('cancelling ends an endless program', async () => {
  const source = "export default () => { console.log('spinning'); for (;;); }";
  const { id, call, ending, log } = await start({ source });
  await vi.waitFor(async () => expect(await log()).toHaveLength(1), { timeout: 60_000 });
  await call('DELETE', `jobs/${id}`);
  expect(await ending).toMatchObject({ state: 'cancelled', cost: { invokes: 2 } });
});

test("maxCostUsd counts the driver's own time, and cannot be caught", async () => {
  const source = 'export default () => { for (;;) try { for (;;); } catch {} }';
  const { error, cost } = await inline(source, { options: { maxCostUsd: 0.000005 } });
  expect(error.name).toBe('CostLimitError');
  expect(cost.usd).toBeGreaterThanOrEqual(0.000005);
});

test('a flood of output is cut short, and does not cost the job its result', async () => {
  const source =
    "export default () => { for (let i = 0; i < 4000; i++) console.log('x'.repeat(1e4)); return 1 }";
  const { id, call, ending } = await start({ source });
  const { result, logEnd } = await ending;
  expect(result).toBe(1);
  const { entries } = (await call('GET', `jobs/${id}/logs?from=${logEnd - 10}`)).body;
  expect(entries.at(-1).text).toContain('The log keeps no more than');
});
