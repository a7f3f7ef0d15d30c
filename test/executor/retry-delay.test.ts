import { expect, test } from 'vitest';
import { retryDelayMs } from '../../src/executor/operators/calls/retry-delay.ts';

const headers = { 'retry-after': '30' };

test.each([
  ['a thrown Response', new Response(null, { status: 429, headers })],
  ['axios and got', { response: { headers } }],
  ["OpenAI's and Anthropic's clients", { headers: new Headers(headers) }],
  ['their finer header', { headers: { 'retry-after': '1', 'retry-after-ms': '30000' } }],
  ['the AWS SDK', { $response: { headers: { 'Retry-After': '30' } } }],
  ['a cause', new Error('Wrapped.', { cause: { response: { headers } } })],
  ['a field', { retryAfter: 30 }],
])('Retry-After is found in %s', (_, error) => {
  expect(Math.floor(retryDelayMs(error, 1) / 1000)).toBe(30);
});

test('Retry-After may be a date', () => {
  const date = new Date(Date.now() + 300_000);
  const delayMs = retryDelayMs({ headers: { 'retry-after': date.toUTCString() } }, 1);
  expect(Date.now() + delayMs).toBeGreaterThanOrEqual(Date.parse(date.toUTCString()));
  expect(delayMs).toBeLessThan(301_000);
});

test.each([null, 'text', { headers: { 'retry-after': 'soon' } }, { retryAfter: -5 }])(
  'after %j, the back-off is jittered and doubles',
  (error) => {
    const delays = Array.from({ length: 20 }, () => retryDelayMs(error, 3));
    expect(new Set(delays).size).toBeGreaterThan(1);
    expect(delays.filter((ms) => !(ms >= 400 && ms <= 1200))).toEqual([]);
  },
);

test('a wait that no task could outlast is not made', () => {
  expect(retryDelayMs({ retryAfter: 3600 }, 1)).toBeUndefined();
});
