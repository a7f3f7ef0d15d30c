import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import { install } from '@sinonjs/fake-timers';

const START = Date.UTC(2030, 0);
const MAX_HOURS = 3;
/** The first run waits for modules that load on demand. */
const MAX_REAL_WAITS = 500;
const realTimeout = setTimeout;
const realSleep = (ms) => new Promise((resolve) => realTimeout(resolve, ms));
const realTurn = () => new Promise((resolve) => setImmediate(resolve));

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const never = () => new Promise(() => {});

export class Dice {
  #state;

  constructor(seed) {
    this.#state = crypto.createHash('sha256').update(String(seed)).digest().readInt32LE() | 1;
  }

  next() {
    let x = this.#state;
    x ^= x << 13;
    x ^= x >>> 17;
    this.#state = x ^ (x << 5);
    return (this.#state >>> 0) / 2 ** 32;
  }

  between = (low, high) => low + Math.floor(this.next() * (high - low));
  pick = (items) => items[this.between(0, items.length)];
  bytes = (count) => Buffer.from(Array.from({ length: count }, () => this.between(0, 256)));
}

/** Work that takes real time, during which the virtual clock stands still. */
export const realWork = new Set();

/** Runs `work` with time and chance under the simulation's control, one timer after another. */
export async function onVirtualClock(dice, work) {
  const { randomBytes, randomUUID } = crypto;
  const real = { random: Math.random };
  // A bound function does not count as the program's addition to Math, which tasks would be sent.
  Math.random = dice.next.bind(dice);
  Object.assign(crypto, {
    randomBytes: dice.bytes,
    randomUUID: () => dice.bytes(16).toString('hex'),
  });
  syncBuiltinESMExports();
  const toFake = [
    'setTimeout',
    'clearTimeout',
    'setInterval',
    'clearInterval',
    'Date',
    'performance',
  ];
  const clock = install({ now: START, toFake });
  try {
    let isDone = false;
    let realWaits = 0;
    const outcome = work();
    outcome.finally(() => (isDone = true)).catch(() => {});
    for (;;) {
      await realTurn();
      if (isDone) return await outcome;
      if (realWork.size > 0) await Promise.allSettled(realWork);
      else if (clock.countTimers() > 0 && clock.now < START + MAX_HOURS * 3.6e6) clock.next();
      else if (clock.countTimers() === 0 && realWaits++ < MAX_REAL_WAITS) await realSleep(10);
      else throw new Error(`It hangs, after ${(clock.now - START) / 1000} simulated seconds.`);
    }
  } finally {
    clock.uninstall();
    Math.random = real.random;
    Object.assign(crypto, { randomBytes, randomUUID });
    syncBuiltinESMExports();
  }
}
