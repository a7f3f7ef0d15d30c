import { expect, onTestFinished, test, vi } from 'vitest';
import { sharedContext } from '../support/context.ts';

const sc = sharedContext();

async function shown(records, ...args) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  await sc.parallelize(records, 2).show(...args);
  return log.mock.lastCall[0].split('\n');
}

test.each([
  [
    'rows, with missing fields',
    [
      { id: 1, name: 'Oslo' },
      { id: 200n, open: null },
    ],
    [
      '| id  | name | open |',
      '|-----|------|------|',
      '|   1 | Oslo |      |',
      '| 200 |      | null |',
    ],
  ],
  [
    'pairs',
    [['a', { b: [1, 2] }]],
    ['| key | value           |', '|-----|-----------------|', '| a   | { b: [ 1, 2 ] } |'],
  ],
  ['arrays of one length', [[1, 2, 3]], ['| 0 | 1 | 2 |', '|---|---|---|', '| 1 | 2 | 3 |']],
  [
    'records of several kinds',
    ['%s', undefined, [1], {}, new Map([[1, 2]]), new Date(0), Buffer.from('ab')],
    [
      '| value                    |',
      '|--------------------------|',
      '| %s                       |',
      '| undefined                |',
      '| [ 1 ]                    |',
      '| {}                       |',
      '| Map(1) { 1 => 2 }        |',
      '| 1970-01-01T00:00:00.000Z |',
      '| <Buffer 61 62>           |',
    ],
  ],
  [
    'wide and combined characters',
    ['東京', '👩‍👩‍👧', 'e\u0301', '🇳🇴'],
    ['| value |', '|-------|', '| 東京  |', '| 👩‍👩‍👧    |', '| e\u0301     |', '| 🇳🇴    |'],
  ],
  [
    'control characters in names and values',
    [{ 'a\nb': '\x1b[2J', '\u202e': ['\u2066'] }],
    [
      '| a\\nb      | \\u202e       |',
      '|-----------|--------------|',
      "| \\u001b[2J | [ '\\u2066' ] |",
    ],
  ],
  ['no records', [], ['(no records to show)']],
])('it prints %s', async (_, records, lines) => {
  expect(await shown(records)).toEqual(lines);
});

test('it cuts wide values between characters, and leaves out columns past the 50th', async () => {
  const [, , line] = await shown([{ a: 'x'.repeat(1e6), b: '😀'.repeat(30) }]);
  expect(line).toBe(`| ${'x'.repeat(39)}… | ${'😀'.repeat(19)}… |`);
  const wide = Object.fromEntries(Array.from({ length: 53 }, (_, i) => [`c${i}`, i]));
  expect((await shown([wide])).at(-1)).toBe('(and 3 more columns)');
});

test('it prints 20 records, or as many as are asked for', async () => {
  const numbers = [...Array(30).keys()];
  expect(await shown(numbers)).toHaveLength(2 + 20);
  expect((await shown(numbers, 2)).slice(2)).toEqual(['|     0 |', '|     1 |']);
});

test.each([-1, 1.5, '3', { truncate: false }])('it refuses %j', async (num) => {
  await expect(sc.range(3).show(num)).rejects.toThrow('The number to show must be');
});
