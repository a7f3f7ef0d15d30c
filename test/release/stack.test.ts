// Both promises, for a stack that is upgraded over the job records that a release left in it.
// An answer may gain fields, so each is matched against the recorded one and need not equal it.
import { readdirSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { root } from '../support/command.ts';
import { commandsOf } from './probes/commands.ts';
import { routesOf } from './probes/routes.ts';
import { startStack } from './probes/stack.ts';
import { installToday, releases } from './releases.ts';

describe.each(releases)('since $commit', ({ path, json }) => {
  async function upgradedStack() {
    // The api function logs the metrics of each job that ends.
    const metrics = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    onTestFinished(() => metrics.mockRestore());
    const stack = await startStack(root, path('job-records/bucket'));
    onTestFinished(() => stack.close());
    return stack;
  }

  test.each(readdirSync(path('job-records/answers')))('the API still gives %s', async (name) => {
    const [, id, kind] = name.split('.');
    const { call } = await upgradedStack();
    const answer = await call('GET', kind === 'logs' ? `jobs/${id}/logs` : `jobs/${id}`);
    expect(answer).toMatchObject({ status: 200, body: json('job-records/answers', name) });
  });

  test('every public route answers as it did', async () => {
    expect(await routesOf(await upgradedStack())).toMatchObject(json('routes.json'));
  });

  test('every command takes its flags, and prints what it did', async () => {
    const printed = await commandsOf(installToday(), await upgradedStack());
    expect(printed).toMatchObject(json('commands.json'));
  });
});
