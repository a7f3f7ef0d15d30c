import { addAbortListener } from 'node:events';

/** Stops waiting for some work when the signal aborts. The work itself goes on. */
export async function unlessAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  let listening: Disposable | undefined;
  const aborted = new Promise<void>((resolve) => {
    listening = addAbortListener(signal, () => resolve());
  });
  try {
    await Promise.race([work, aborted]);
  } finally {
    listening?.[Symbol.dispose]();
  }
  signal.throwIfAborted();
  return work;
}
