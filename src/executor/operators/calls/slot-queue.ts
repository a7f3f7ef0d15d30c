/*
 * A task's side of `perSecond`: it asks the driver for slots, and lets one call go in each.
 *
 * A slot that passes unused is lost to the whole job. So the task asks for no more than the calls
 * that it knows of, and for slots as far apart as its calls take. It asks again before they run out,
 * so that it does not stand still while the driver answers.
 */
import { pause } from '../../../base/support/abort.ts';
import { type CallPolicy, slotGrid, type SlotGrid } from '../../../protocol/plan/calls.ts';
import type { Mailbox } from './mailbox.ts';

/** Slots are this much further apart than the calls take on average, so that few are missed. */
const LEAST_MARGIN = 1.1;
/** How each slot changes that margin. It settles where about one slot in twenty is missed. */
const AFTER_MISS = 1.1;
const AFTER_USE = 0.995;
/** The weight of the latest call in the average of their durations. */
const SMOOTHING = 0.2;
/** Fewer calls than this say little about how long the rest will take. */
const FAIR_SAMPLE = 20;

export class SlotQueue {
  readonly #grid: SlotGrid;
  readonly #concurrency: number;
  readonly #mailbox: Mailbox;
  readonly #signal: AbortSignal;
  /** The time of each call that has been granted and not yet made, earliest first. */
  #held: number[] = [];
  #next = 0;
  #expected = 0;
  #waiting = 0;
  #asking: Promise<void> | undefined;
  #turn: Promise<void> = Promise.resolve();
  #callMs: number | undefined;
  readonly #ended = { count: 0, totalMs: 0 };
  #margin = LEAST_MARGIN;
  #sinceAsking = { used: 0, missed: 0 };

  constructor({ perSecond, concurrency }: CallPolicy, mailbox: Mailbox, signal: AbortSignal) {
    this.#grid = slotGrid(perSecond!);
    this.#concurrency = concurrency;
    this.#mailbox = mailbox;
    this.#signal = signal;
  }

  /** How long this many calls would take if they had the whole rate to themselves. */
  leastMsFor(calls: number): number {
    return (calls / this.#grid.callsPerSlot) * this.#grid.intervalMs;
  }

  /** How long the expected calls would take with no limit on their rate, going by those so far. */
  get ownMsLeft(): number {
    const { count, totalMs } = this.#ended;
    return count < FAIR_SAMPLE ? 0 : (this.#expected * totalMs) / count / this.#concurrency;
  }

  /** Says that so many more calls are coming. */
  expect(count: number): void {
    this.#expected += count;
  }

  /** Makes an expected call once it has a slot. Calls get their slots in the order that they came. */
  async call<T>(fn: () => T): Promise<Awaited<T>> {
    let result!: T;
    let start = 0;
    this.#waiting++;
    const turn = this.#turn.then(async () => {
      for (let waitMs; (waitMs = this.#takeSlot()) !== 0;) {
        await (waitMs === undefined ? this.#asking : pause(waitMs, this.#signal));
      }
      // Nothing may come between the slot and the call, or the call could be late for it.
      start = Date.now();
      result = fn();
    });
    this.#turn = turn.catch(() => {});
    try {
      await turn;
      return await Promise.resolve(result);
    } finally {
      if (start > 0) this.#noteDuration(Date.now() - start);
    }
  }

  /** Gives 0 if a slot has been taken, else how long to wait, or nothing while slots are asked for. */
  #takeSlot(): number | undefined {
    this.#signal.throwIfAborted();
    const now = Date.now();
    const held = this.#held;
    for (; held[this.#next]! + this.#grid.slackMs < now; this.#next++) this.#sinceAsking.missed++;
    const time = held[this.#next];
    const isDue = time !== undefined && time <= now;
    if (isDue) {
      this.#next++;
      this.#expected--;
      this.#waiting--;
      this.#sinceAsking.used++;
    }
    this.#refill(now);
    return isDue ? 0 : time && Math.ceil(time - now);
  }

  #noteDuration(ms: number): void {
    this.#ended.count++;
    this.#ended.totalMs += ms;
    this.#callMs = this.#callMs === undefined ? ms : this.#callMs + SMOOTHING * (ms - this.#callMs);
  }

  #refill(now: number): void {
    const left = this.#held.length - this.#next;
    const last = this.#held.at(-1) ?? 0;
    if (this.#asking || this.#expected <= left) return;
    if (left > 0 && last > now + this.#mailbox.channel.refillMs) return;
    // Until a call has ended, there is no telling when the next could be made.
    if (this.#callMs === undefined && this.#waiting <= left) return;
    const spacingMs = this.#spacingMs();
    const wish = {
      wanted: this.#expected - left,
      spacingUs: Math.ceil(1000 * spacingMs),
      notBefore: Math.ceil(last + spacingMs),
    };
    this.#asking = this.#mailbox.ask(wish, this.#signal).then((slots) => {
      const { intervalMs, callsPerSlot } = this.#grid;
      const calls = Math.min(callsPerSlot, wish.wanted);
      const times = slots.flatMap((slot) => new Array<number>(calls).fill(slot * intervalMs));
      this.#held = [...this.#held.slice(this.#next), ...times];
      this.#next = 0;
      this.#asking = undefined;
    });
    // Its failure is raised when a call has to wait for it.
    this.#asking.catch(() => {});
  }

  /** Missed slots show that the task is slower than its calls, as when its later steps take long. */
  #spacingMs(): number {
    const { used, missed } = this.#sinceAsking;
    this.#sinceAsking = { used: 0, missed: 0 };
    if (this.#callMs === undefined) return 0;
    const change = Math.min(Math.max(AFTER_MISS ** missed * AFTER_USE ** used, 0.8), 2);
    this.#margin = Math.max(LEAST_MARGIN, this.#margin * change);
    return this.#margin * Math.max(this.#callMs / this.#concurrency, this.leastMsFor(1) / 2);
  }
}
