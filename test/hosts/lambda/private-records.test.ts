// A stack keeps a failed job's error in its record, its log and its journal, and announces it.
import { expect, test } from 'vitest';
import { startService, store } from './service.ts';
import { runnerOf } from './whole-stack.ts';

const source = `export default (sc) =>
  sc.range(0, 1, 1, 1).map(() => atob('UFJJVkFURQ==')).map(() => null.field).count();`;

async function textsUnder(folder) {
  const { objects = [], folders = [] } = (await store.list(folder)) ?? {};
  const texts = await Promise.all(objects.map(async ({ key }) => String(await store.get(key))));
  return [...texts, ...(await Promise.all(folders.map(textsUnder))).flat()];
}

test.each([false, true])(
  'with showRecords %s, a stack holds the record only if so',
  async (showRecords) => {
    const announced = [];
    const { call, deliver, events, status } = startService(undefined, {
      isRealTime: true,
      runProgram: runnerOf(),
      announce: async (ended) => void announced.push(ended),
    });
    const { id } = (await call('POST', 'jobs', { source, options: { showRecords } })).body;
    await deliver(events[0]);
    const record = await status(id);
    expect(record).toMatchObject({ state: 'failed', error: { name: 'TaskError' } });
    const log = (await call('GET', `jobs/${id}/logs`)).body;
    const places = [record, announced, [log, await textsUnder('')]];
    expect(places.map((place) => JSON.stringify(place).includes('PRIVATE'))).toEqual(
      places.map(() => showRecords),
    );
  },
);
