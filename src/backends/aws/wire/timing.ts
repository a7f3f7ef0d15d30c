import { pause } from '../../../base/support/abort.ts';
import { log } from '../../../base/support/log.ts';

/**
 * Exponential back-off, up to a few seconds. It is jittered so that callers do not all retry at
 * once.
 */
export function backoffMs(refusals: number): number {
  return Math.min(50 * 2 ** refusals, 4000) * (0.5 + Math.random() / 2);
}

/**
 * Calls `check` at intervals for as long as `work` runs. It waits for the last check before it
 * returns, since Lambda would freeze an unfinished one and resume it during a later invoke. A check
 * that fails is logged, and runs again after the next interval. With `lastCheckMs`, a last check
 * that takes longer is abandoned.
 */
export async function checkingEvery<T>(
  intervalMs: number,
  check: () => void | Promise<void>,
  work: () => Promise<T>,
  { lastCheckMs }: { readonly lastCheckMs?: number } = {},
): Promise<T> {
  const done = new AbortController();
  const checking = (async () => {
    for (;;) {
      await pause(intervalMs, done.signal);
      try {
        await check();
      } catch (error) {
        log('warn', 'A periodic check failed', { error: String(error) });
      }
    }
  })().catch(() => {});
  try {
    return await work();
  } finally {
    done.abort();
    const over = new AbortController();
    const patience =
      lastCheckMs === undefined ? [] : [pause(lastCheckMs, over.signal).catch(() => {})];
    await Promise.race([checking, ...patience]);
    over.abort();
  }
}

/**
 * Gives `work` a signal that aborts `graceMs` after `signal` does, so that it has time to finish
 * cleanly.
 */
export async function withGrace<T>(
  signal: AbortSignal,
  graceMs: number | (() => number),
  work: (late: AbortSignal) => Promise<T>,
): Promise<T> {
  signal.throwIfAborted();
  const late = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const startTimer = (): void => {
    const ms = typeof graceMs === 'number' ? graceMs : graceMs();
    timer = setTimeout(() => late.abort(signal.reason), ms);
  };
  signal.addEventListener('abort', startTimer);
  try {
    return await work(late.signal);
  } finally {
    signal.removeEventListener('abort', startTimer);
    clearTimeout(timer);
  }
}
