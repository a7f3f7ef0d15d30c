// Retrying a job and resuming it with mended code, through the API.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { bundleJobModule } from '../../../src/hosts/job-module/bundle.ts';
import { project } from '../../support/command.ts';
import { tempFolder } from '../../support/context.ts';
import { startService, store } from './service.ts';
import { attempts, data, runnerOf } from './whole-stack.ts';

let folderCount = 0;

/**
 * A stack with a folder of its own at `DATA`. A job module has `down(condition)`, which throws
 * until `mend` is called.
 */
function startStack({ deployed } = {}) {
  const setting = { engine: '1', variables: {} };
  const runProgram = runnerOf({ deployed, stack: setting });
  const service = startService(undefined, { isRealTime: true, runProgram, jobNames: ['job'] });
  const folder = `job-${folderCount++}`;
  const outage = join(tempFolder(), 'outage');
  writeFileSync(outage, '');

  const moduleOf = (body) => `
    import { existsSync } from 'node:fs';
    import { perWorker } from 'flashover';
    const DATA = 's3://data/${folder}';
    const down = (condition = true) => { if (condition && existsSync(${JSON.stringify(outage)})) throw new Error('Down.'); };
    export default async function (sc, args) { ${body} }`;

  async function post(route, body) {
    const started = await service.call('POST', route, body);
    expect(started.body).toEqual({ id: expect.any(String) });
    const before = attempts.length;
    await service.deliver(service.events.at(-1));
    const status = await service.status(started.body.id);
    const { entries } = (await service.call('GET', `jobs/${status.id}/logs`)).body;
    const ran = attempts.slice(before).map(({ stageId, partition }) => `${stageId}/${partition}`);
    return { ...status, ran, log: entries.map(({ text }) => text).join('') };
  }

  async function filesIn(name) {
    const { objects = [], folders = [] } = (await data.list(`${folder}/${name}`)) ?? {};
    const texts = await Promise.all(objects.map(async ({ key }) => String(await data.get(key))));
    return [...texts.filter(Boolean), ...folders];
  }

  return {
    ...service,
    setting,
    post,
    filesIn,
    moduleOf,
    mend: () => rmSync(outage),
    put: (name, text) => data.put(`${folder}/${name}`, Buffer.from(text)),
    remove: (name) => data.removeFolder(`${folder}/${name}`),
    async fail(body, fields?) {
      const options = { maxTaskAttempts: 1 };
      const job = await post('jobs', { source: moduleOf(body), options, ...fields });
      expect(job.state, JSON.stringify(job.error)).toBe('failed');
      return job;
    },
    retry: ({ id }, body?) => post(`jobs/${id}/retry`, body),
    resume: ({ id }, body, fields?) =>
      post(`jobs/${id}/resume`, { source: moduleOf(body), ...fields }),
  };
}

const SUMS = 'sc.range(0, 12, 1, 3).map((n) => [n % 3, n]).reduceByKey((a, b) => a + b, 3)';

describe('a retry', () => {
  test('runs only the tasks that had not finished, and then leaves nothing', async () => {
    const { fail, retry, mend, status } = startStack();
    const failed = await fail(`
      const seen = sc.longAccumulator();
      const first = await sc.range(0, 4, 1, 2).map((n) => (seen.add(100), n)).sum();
      const sums = await ${SUMS}.map(([key, sum]) => (down(key === 1), seen.add(1), sum)).collect();
      return [first, sums, seen.value];`);
    mend();
    const { id, result, ran, log, resumes, applicationId } = await retry(failed);
    expect({ result, ran }).toEqual({ result: [6, [18, 22, 26], 403], ran: ['2/1', '2/2'] });
    expect(log).toMatch(/Stage 1 \(range → map.*\): reusing 3 tasks\.\n/);
    expect(log).toMatch(/Stage 2 .*: reusing 1 of 3 tasks; the rest had not finished\.\n/);
    expect([resumes, (await status(failed.id)).resumedBy]).toEqual([failed.id, id]);
    const folders = [failed.id, id].map((job) => `jobs/journals/${job}`);
    for (const folder of [...folders, `shuffle/${applicationId}`, `code/${applicationId}`])
      expect(await store.list(folder)).toBeUndefined();
  });

  test.each(['saveAsTextFile', 'saveAsParquetFile'])(
    'of %s keeps the finished parts, though the failure left none in the folder',
    async (method) => {
      const { fail, retry, mend, filesIn } = startStack();
      const failed = await fail(`
        const computed = sc.longAccumulator();
        await sc.range(0, 3, 1, 3).map((n) => (down(n === 2), computed.add(1), { n })).${method}(DATA + '/out');
        const saved = sc.${method === 'saveAsTextFile' ? 'jsonFile' : 'parquetFile'}(DATA + '/out');
        return [await saved.collect(), computed.value];`);
      expect(await filesIn('out')).toEqual([]);
      mend();
      const { result, ran, metrics } = await retry(failed);
      expect(result).toEqual([[{ n: 0 }, { n: 1 }, { n: 2 }], 3]);
      expect(ran.filter((task) => task.startsWith(ran[0].split('/')[0]))).toHaveLength(1);
      expect(metrics.cacheMisses).toBeLessThanOrEqual(1);
    },
  );

  test('can be retried, and has the first start, seed and results of once', async () => {
    const { fail, retry, mend, call } = startStack();
    const failed = await fail(`
      const drawn = await sc.once(() => Math.random());
      const sample = await sc.range(0, 50, 1, 1).sample(false, 0.5).collect();
      console.log(JSON.stringify([drawn, sample, sc.startedAt]));
      await sc.once(() => down());
      return [drawn, sample, sc.startedAt];`);
    const again = await retry(failed);
    mend();
    const { result, ran } = await retry(again);
    expect({ result, ran }).toEqual({ result: JSON.parse(failed.log), ran: [] });
    expect((await call('POST', `jobs/${failed.id}/retry`)).body.message).toContain(again.id);
  });

  test('reads a changed input anew, and mixes in no work on its old version', async () => {
    const { fail, retry, mend, put } = startStack();
    await put('in/a', 'old');
    await put('in/b', 'old');
    const failed = await fail(`
      const lines = sc.wholeTextFiles(DATA + '/in', 2).map(([path, text]) => (down(path.endsWith('b')), text));
      return [await sc.range(0, 2, 1, 1).count(), await lines.collect()];`);
    await put('in/a', 'new');
    mend();
    const { result, ran, log } = await retry(failed);
    expect({ result, ran }).toEqual({ result: [2, ['new', 'old']], ran: ['1/0', '1/1'] });
    expect(log).toContain('because its input has changed');
  });

  test('does not apply twice what the job has saved over its own input', async () => {
    const { fail, retry, mend, put, filesIn } = startStack();
    await put('table/part-00000', '1\n');
    const failed = await fail(`
      const path = DATA + '/table';
      await sc.textFile(path, 1).map((n) => Number(n) + 1).saveAsTextFile(path, { overwrite: true });
      down();
      return sc.textFile(path).collect();`);
    mend();
    expect((await retry(failed)).result).toEqual(['2']);
    expect(await filesIn('table')).toEqual(['2\n']);
  });

  test('skips a finished save, unless its files have gone', async () => {
    const { fail, retry, mend, remove, filesIn } = startStack();
    const failed = await fail(`
      for (const name of ['a', 'b']) await sc.parallelize([name], 1).saveAsTextFile(DATA + '/' + name);
      down();`);
    await remove('b');
    mend();
    expect(await retry(failed)).toMatchObject({ state: 'succeeded', ran: ['1/0'] });
    expect([await filesIn('a'), await filesIn('b')]).toEqual([['a\n'], ['b\n']]);
  });

  test('rebuilds what has been lost, and counts it once', async () => {
    const { fail, retry, mend } = startStack();
    const failed = await fail(`
      const seen = sc.longAccumulator();
      const pairs = sc.range(0, 4, 1, 2).map((n) => (seen.add(1), [0, n])).cache();
      await pairs.count();
      return [await pairs.reduceByKey((a, b) => a + b, 1).map((pair) => (down(), pair)).collect(), seen.value];`);
    for (const area of ['shuffle', 'cache'])
      await store.removeFolder(`${area}/${failed.applicationId}`);
    mend();
    expect((await retry(failed)).result).toEqual([[[0, 6]], 4]);
  });

  test('carries on a cancelled job, whether or not a driver had begun it', async () => {
    const { call, moduleOf, deliver, events, status, retry, mend } = startStack();
    const source = moduleOf(`
      const total = await ${SUMS}.values().sum();
      console.log('waiting');
      for (;;) try { down(); return total; } catch { await new Promise((go) => setTimeout(go, 50)); }`);
    const [begun, queued] = [
      await call('POST', 'jobs', { source }),
      await call('POST', 'jobs', { source }),
    ].map(({ body }) => body);
    const running = deliver(events[0]);
    const hasPrinted = async () =>
      (await call('GET', `jobs/${begun.id}/logs`)).body.entries.length > 0;
    await vi.waitUntil(hasPrinted, { timeout: 60_000, interval: 200 });
    for (const { id } of [begun, queued]) await call('DELETE', `jobs/${id}`);
    await running;
    mend();
    expect(await retry(begun)).toMatchObject({ result: 66, ran: [] });
    expect((await retry(queued)).result).toBe(66);
    expect((await status(begun.id)).state).toBe('cancelled');
  });

  test('may raise the limit at which the job stopped', async () => {
    const { fail, retry } = startStack();
    const failed = await fail('return sc.range(3).count();', { options: { maxCostUsd: 1e-9 } });
    expect((await retry(failed, { options: { maxCostUsd: 1 } })).result).toBe(3);
  });

  test('is refused, with the reason, for a job that cannot be carried on', async () => {
    const { call, post, fail, submit } = startStack();
    const queued = (await call('POST', 'jobs', { source: 'export default () => 1' })).body;
    const action = { id: await submit() };
    await call('DELETE', `jobs/${action.id}`);
    const expired = await fail('down();');
    await store.removeFolder(`jobs/journals/${expired.id}`);
    for (const [{ id }, reason] of [
      [queued, /still queued/],
      [await post('jobs', { source: 'export default () => 1' }), /has succeeded/],
      [action, /one action of a program.*flashover submit/],
      [expired, /scratchLifetime/],
    ]) {
      const { status, body } = await call('POST', `jobs/${id}/retry`);
      expect({ status, ...body }).toEqual({
        status: 409,
        code: 'cannot-resume',
        message: expect.stringMatching(reason),
      });
    }
  });

  test('starts one job, however many ask for it at once', async () => {
    const { call, fail } = startStack();
    const route = `jobs/${(await fail('down();')).id}/retry`;
    const ask = (key) => call('POST', route, undefined, { 'Idempotency-Key': key });
    const answers = await Promise.all(['a', 'a', 'b'].map(ask));
    expect(new Set(answers.flatMap(({ body }) => body.id ?? [])).size).toBe(1);
    expect(answers[0]).toEqual(answers[1]);
  });

  test('runs the code that the job began with, and a resume the code that is deployed', async () => {
    let edition = 1;
    const deployed = () =>
      bundleJobModule(
        join(
          project({ 'job.ts': `export default () => { throw Error('${edition}'); }` }),
          'job.ts',
        ),
      );
    const { post, retry } = startStack({ deployed });
    const failed = await post('jobs', { job: 'job' });
    edition = 2;
    const retried = await retry(failed);
    const resumed = await post(`jobs/${retried.id}/resume`, { job: 'job' });
    expect([retried, resumed].map(({ error }) => error.message)).toEqual(['1', '2']);
  });
});

describe('mended code', () => {
  const BROKEN = '.map((pair) => pair.no.such).collect();';

  test('reuses the stages before the mend, across shuffles, though their numbers change', async () => {
    const { fail, resume } = startStack();
    const sorted = `${SUMS}.map(([key, sum]) => [sum, key]).sortByKey(false, 2)`;
    const failed = await fail(`return ${sorted}${BROKEN}`);
    const { result, ran, log } = await resume(
      failed,
      `const extra = await sc.range(0, 5, 1, 1).keyBy((n) => n % 2).groupByKey(1).count();
      return [extra, await ${sorted}.map((pair) => pair[0]).collect()];`,
    );
    expect(result).toEqual([2, [26, 22, 18]]);
    expect(ran).toEqual(['0/0', '1/0', '5/0', '5/1']);
    expect(log).toMatch(/Stage 5 .*: computing 2 tasks, because its functions have changed/);
  });

  // Each program has a word that the mend changes from 1 to 2, somewhere in its first stage.
  test.each([
    ['a captured value', 'const k = @;', 'k', /values that its functions capture/],
    ['a helper', 'const k = () => @; const outer = () => k();', 'outer()', /its functions have/],
    ['a field of an object', 'const config = { deep: { k: @ } };', 'config.deep.k', /values that/],
    ['a Map', 'const m = new Map([[0, @]]);', 'm.get(0)', /values that/],
    ['a Date', 'const d = new Date(@);', '+d', /values that/],
    ['the sign of a zero', 'const z = @ === 1 ? 0 : -0;', '(1 / z > 0 ? 1 : 2)', /values that/],
    ['a large array', 'const big = new Float64Array(1e4).fill(@);', 'big[9999]', /values that/],
    ['a broadcast', 'const b = sc.broadcast(Array(1e5).fill(@));', 'b.value[0]', /values that/],
    ['a method', 'class K { get() { return @; } } const k = new K();', 'k.get()', /its functions/],
    ['a perWorker value', 'const w = perWorker(() => @);', 'w.value', /its functions have/],
    ['a set-up', 'sc.setup(() => { globalThis.made = @; });', 'globalThis.made', /set-up of its/],
    ['an argument', 'const k = Number(args[0]);', 'k', /values that/],
    ['a variable', '', 'Number(process.env.K)', /the variables, files or set-up/],
    [
      'what once calls',
      'const f = () => @; const k = await sc.once(() => f());',
      'k',
      /once runs again/,
    ],
  ])('reruns a stage, and all after it, if %s has changed', async (what, setUp, value, why) => {
    const { fail, resume } = startStack();
    const start = (k) =>
      `${setUp.replace('@', k)} return sc.range(0, 2, 1, 1).map(() => [0, ${value}]).reduceByKey((a, b) => a + b, 1).repartition(1)`;
    const fields = (k) => ({ args: [k], env: { K: what === 'a variable' ? k : '' } });
    const failed = await fail(start(1) + BROKEN, fields('1'));
    const { result, ran, log } = await resume(
      failed,
      `${start(2)}.values().collect();`,
      fields('2'),
    );
    expect(result).toEqual([4]);
    expect(ran).toHaveLength(3);
    expect(log).toMatch(why);
    expect(log).toContain('it reads a stage that has changed');
  });

  test("keeps the earlier job's arguments, and an unchanged once", async () => {
    const { fail, resume } = startStack();
    const start = `const k = await sc.once(() => Math.random()); console.log(k);
      return sc.range(0, 1, 1, 1).map(() => [args[0], k]).groupByKey(1)`;
    const failed = await fail(start + BROKEN, { args: ['key'] });
    const { result, ran } = await resume(failed, `${start}.collect();`);
    expect({ result, ran }).toEqual({ result: [['key', [Number(failed.log)]]], ran: ['1/0'] });
  });

  test('reruns a custom source, and everything after an upgrade', async () => {
    const { fail, resume, setting } = startStack();
    const read = 'return sc.fromSource({ splits: () => [1], read: (n) => [[n, n]] }).groupByKey(1)';
    const resumed = await resume(await fail(read + BROKEN), `${read}.count();`);
    expect(resumed).toMatchObject({
      ran: ['0/0', '1/0'],
      log: expect.stringMatching(/custom source/),
    });
    const failed = await fail(`return ${SUMS}${BROKEN}`);
    setting.engine = '2';
    expect((await resume(failed, `return ${SUMS}.count();`)).ran).toHaveLength(6);
  });

  test('reruns a scan from which it needs another column', async () => {
    const { fail, resume, put } = startStack();
    await put('in.csv', 'k,a,b\nx,1,2\n');
    const start = "return sc.csvFile(DATA + '/in.csv', 1).keyBy((row) => row.k).repartition(1)";
    const failed = await fail(`${start}.map(([, row]) => (down(), row.a)).collect();`);
    expect((await resume(failed, `${start}.map(([, row]) => row.b).collect();`)).result).toEqual([
      '2',
    ]);
  });

  test.each([
    ['', 4, 0],
    ['seen.add(1),', 4, 2],
  ])(
    'reuses a persisted RDD only if that leaves its accumulators right: %j',
    async (adding, count, misses) => {
      const { fail, resume } = startStack();
      const start = `const seen = sc.longAccumulator(); const kept = sc.range(0, 4, 1, 2).map((n) => (${adding} n)).cache();`;
      const failed = await fail(`${start} await kept.sum(); await kept.count(); down();`);
      const { result, metrics } = await resume(
        failed,
        `${start} return [await kept.count(), seen.value];`,
      );
      expect(result).toEqual([count, adding ? 4 : 0]);
      expect(metrics?.cacheMisses ?? 0).toBe(misses);
    },
  );

  test("replaces the earlier job's own output, and no one else's", async () => {
    const { fail, resume, put, filesIn } = startStack();
    const saving = (word) =>
      `for (const name of ['a', 'b']) await sc.parallelize(['${word}'], 1).saveAsTextFile(DATA + '/' + name);`;
    const failed = await fail(`${saving('wrong')} down();`);
    await put('b/theirs', 'theirs');
    expect((await resume(failed, saving('right'))).error.message).toMatch(/\/b already exists/);
    expect([await filesIn('a'), await filesIn('b')]).toEqual([['right\n'], ['wrong\n', 'theirs']]);
  });
});
