import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { TaskContext } from 'flashover';
import { expect, test } from 'vitest';
import { printedLines, tempFolder } from '../support/context.ts';
import { startJobPage } from '../support/job-page.ts';
import { openTab, pixelsOf } from './browser.ts';

test('a job appears as it starts, and its page follows it to its end', async () => {
  const ui = await startJobPage();
  const { page, section, shows } = await openTab(ui.url);
  await shows(page.locator('main'), 'No jobs yet');

  const gate = join(tempFolder(), 'go');
  const sc = ui.recordedContext({ appName: 'live', speculation: false });
  const counting = sc
    .range(0, 8, 1, 8)
    .map(async (n) => {
      // Long enough that a cold start on a busy machine makes no straggler.
      await setTimeout(500);
      if (n === 3 && TaskContext.get().attemptNumber === 0) throw new Error('Not yet.');
      while (n === 7 && !existsSync(gate)) await setTimeout(20);
      return [n % 2, n];
    })
    .cache()
    .groupByKey(2)
    .count();
  await shows(page.locator('main'), /live\s+running/);
  await page.getByRole('link', { name: 'live' }).click();
  await shows(section('Stage graph'), /Stage 1\s+7\/8\s+range → map\s+Stage 2\s+0\/2\s+groupByKey/);
  await shows(
    section('Attempts'),
    /failed: 1.*straggler: 1.*retry or backup: 1.*cold start: 2.*running: 1/,
  );

  writeFileSync(gate, '');
  await counting;
  await shows(
    page.locator('main'),
    /^live\s+succeeded[^]*Tasks\s+10\/10\s+Cost if on AWS\s+\$0\.0/,
  );
  await shows(page.locator('.totals'), /Shuffled\s+\d+ B[^]*Cache hits\s+0\/9/);
  await shows(section('Errors'), 'Stage 1, partition 3, attempt 0: Not yet.');
  await shows(section('Slowest attempts').getByRole('row').nth(1), /partition 7.*straggler/);
  expect(await section('Stages').getByRole('row').nth(1).getByTitle('Skewed').count()).toBe(1);
  expect(await page.locator('.graph path').count()).toBe(1);
  for (const mark of ['failed', 'straggler', 'retry', 'cold']) {
    expect(await pixelsOf(page, mark), mark).toBeGreaterThan(0);
  }

  await page.getByRole('button', { name: 'Stage 2' }).click();
  await shows(section('Attempts'), /succeeded: 2\s/);
  await page.locator('canvas').hover({ position: { x: 1, y: 5 } });
  await shows(page.locator('output'), /^Stage 2, partition \d, attempt 0: .*succeeded/);
});

test("a failure shows the user's line, and all of the user's text stays text", async () => {
  const markup = '<img src=x onerror="document.title=1"></pre><script>document.title=1</script>';
  const ui = await startJobPage();
  const sc = ui.recordedContext({ appName: markup, maxTaskAttempts: 1 });
  const one = sc.range(0, 1, 1, 1);
  await printedLines(() => one.foreach(() => console.log(markup)));
  const failing = one.foreach(() => {
    throw new Error(markup);
  });
  const { location } = await failing.catch((error) => error);
  expect(location).toMatch(/job-page\.test\.ts:\d+/);
  await sc.stop();

  const { page, section, shows } = await openTab(ui.url);
  await page.getByRole('link', { name: markup }).click();
  await shows(page.locator('h1'), markup);
  await shows(section('Errors'), `${markup}\n  (at ${location}`);
  await shows(section('Log'), markup);
  expect(await page.locator('main img, main script').count()).toBe(0);
  expect(await page.title()).toBe('Flashover');

  await page.getByLabel('Job').selectOption({ index: 1 });
  await shows(page.locator('.totals'), /Tasks\s+1\/1/);
  expect(await section('Errors').count()).toBe(0);
});

test('ten thousand tasks make no more elements than ten, and one failure shows', async () => {
  const ui = await startJobPage();
  const sc = ui.recordedContext({ appName: 'wide' });
  await sc.range(0, 10_000, 1, 10_000).foreach((n) => {
    if (n === 5000 && TaskContext.get().attemptNumber === 0) throw new Error('Once.');
  });
  await sc.stop();

  const { page, section, shows } = await openTab(ui.url);
  await page.getByRole('link', { name: 'wide' }).click();
  await shows(section('Attempts'), /failed: 1.*succeeded: 10,000/);
  await expect.poll(() => pixelsOf(page, 'failed'), { timeout: 30_000 }).toBeGreaterThan(20);
  expect(await page.locator('*').count()).toBeLessThan(250);
});

test('an attempt whose start was reported late, as on Lambda, has its full length', async () => {
  const ui = await startJobPage();
  const attempt = { jobId: 0, stageId: 0, partition: 0, attemptNumber: 0, time: 250 };
  const events = [
    { type: 'job-started', jobId: 0, time: 0 },
    { type: 'stage-started', jobId: 0, stageId: 0, name: '', parents: [], taskCount: 1, time: 0 },
    { type: 'attempt-started', ...attempt },
    { type: 'attempt-ended', ...attempt, status: 'succeeded', durationMs: 240 },
  ];
  const summary = {
    id: 'app-1',
    name: 'late',
    master: 'aws://S',
    state: 'succeeded',
    startedAt: 0,
    lastHeardAt: 250,
    usd: 0,
  };
  const line = (fields) => `${JSON.stringify({ format: 1, ...fields })}\n`;
  writeFileSync(join(ui.history, 'app-1.jsonl'), line({ events, entries: [], failures: [] }));
  writeFileSync(join(ui.history, 'app-1.json'), line(summary));

  const { page } = await openTab(ui.url);
  await page.getByRole('link', { name: 'late' }).click();
  await expect.poll(() => pixelsOf(page, 'ok'), { timeout: 30_000 }).toBeGreaterThan(20_000);
});

test('a job that has gone says so', async () => {
  const { url } = await startJobPage();
  const { page, shows } = await openTab(url);
  await page.goto(`${url}#here/app-00`);
  await shows(page.getByRole('alert'), 'There is no such job');
});
