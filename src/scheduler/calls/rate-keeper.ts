/*
 * The driver's side of one step's `perSecond`. It does two things.
 *
 * It answers the tasks' notes with slots, a short while ahead, oldest task first.
 *
 * And it decides when another task may start. A task that waits for slots is billed all the same, so
 * there should be just enough to use the rate. We look as far ahead as a new task would need to make
 * its first call, and add up the calls that the present ones could make by then. Only if that leaves
 * slots over do more start. One fast task may so be the only one, while 100 slow ones may not be enough.
 */
import {
  askerOf,
  type CallNote,
  type CallPolicy,
  type Grants,
  slotGrid,
  type SlotGrid,
} from '../../protocol/plan/calls.ts';
import { SlotCalendar } from './slot-calendar.ts';

export interface CallTiming {
  /** From the driver's decision until the task has read it. */
  readonly deliveryMs: number;
  /** How far ahead slots are given out. */
  readonly horizonMs: number;
}

/** Tasks' estimates are rough, so we want this much more supply than there are slots. */
const OVERSUPPLY = 1.15;
/** So many untried tasks may start for each that has shown its pace, since a first call is often slow. */
const GROWTH = 3;
const SMOOTHING = 0.3;

interface Asker {
  readonly attemptId: string;
  /** Its latest wish, less what has been granted of it. */
  wish: CallNote;
  answer: Grants['answers'][string] | undefined;
}

export class RateKeeper {
  readonly #grid: SlotGrid;
  readonly #concurrency: number;
  readonly #timing: CallTiming;
  readonly #calendar: SlotCalendar;
  /** The answers of the driver before, which their tasks may not have read yet. */
  readonly #inherited: Grants['answers'];
  readonly #askers = new Map<string, Asker>();
  /** The running attempts, with when each was started if it has not asked yet. */
  readonly #running = new Map<string, number | undefined>();
  #endedCount = 0;
  /** Averages over the tasks so far. */
  readonly #typical: Partial<Record<'spacingMs' | 'startUpMs' | 'firstWish', number>> = {};

  constructor({ perSecond, concurrency }: CallPolicy, timing: CallTiming, earlier?: Grants) {
    this.#grid = slotGrid(perSecond!);
    this.#concurrency = concurrency;
    this.#timing = timing;
    this.#calendar = new SlotCalendar(this.#grid, earlier?.bookedUntil ?? 0);
    this.#inherited = earlier?.answers ?? {};
  }

  get grants(): Grants {
    const answers = [...this.#askers].flatMap(([name, { answer }]) =>
      answer ? [[name, answer] as const] : [],
    );
    return {
      bookedUntil: this.#calendar.bookedUntil,
      answers: { ...this.#inherited, ...Object.fromEntries(answers) },
    };
  }

  noteStart(attemptId: string): void {
    this.#running.set(attemptId, Date.now());
  }

  noteEnd(attemptId: string): void {
    if (this.#running.get(attemptId) !== undefined) this.#learn('firstWish', 0);
    this.#running.delete(attemptId);
    this.#endedCount++;
    for (const [name, asker] of this.#askers)
      if (asker.attemptId === attemptId) this.#askers.delete(name);
  }

  /** A note may come from a task that we do not know, as one of a dead driver's. It is limited all the same. */
  note(wish: CallNote): void {
    const { attemptId, serial, wanted, spacingUs } = wish;
    const known = this.#askers.get(askerOf(wish));
    if (wanted === 0 || serial <= (known?.wish.serial ?? 0)) return;
    this.#askers.set(askerOf(wish), { attemptId, wish, answer: known?.answer });
    if (spacingUs > 0) this.#learn('spacingMs', spacingUs / 1000);
    const startedAt = this.#running.get(attemptId);
    if (startedAt === undefined) return;
    this.#running.set(attemptId, undefined);
    this.#learn('startUpMs', Date.now() - startedAt);
    this.#learn('firstWish', wanted);
  }

  isUnanswered(note: CallNote): boolean {
    return note.wanted > 0 && (this.#askers.get(askerOf(note))?.answer?.serial ?? 0) < note.serial;
  }

  /** Answers the wishes for which there are slots, and returns whether there were any. */
  grant(): boolean {
    const { intervalMs, callsPerSlot, slackMs } = this.#grid;
    const { deliveryMs, horizonMs } = this.#timing;
    // A slot that has only just passed when its task hears of it can still be used.
    const earliest = Date.now() + deliveryMs - slackMs / 2;
    this.#calendar.forgetBefore(earliest);
    let hasGranted = false;
    for (const asker of this.#askers.values()) {
      const { serial, wanted, notBefore } = asker.wish;
      if (asker.answer?.serial === serial) continue;
      const spacingMs = this.#spacingOf(asker);
      const from = Math.max(earliest, notBefore);
      const calls = spacingMs === undefined ? Math.min(wanted, this.#concurrency) : wanted;
      const slots = this.#calendar.book({
        count: Math.ceil(calls / callsPerSlot),
        spacingMs: (spacingMs ?? 0) * callsPerSlot,
        from,
        until: Math.max(earliest + horizonMs, from + 2 * intervalMs),
      });
      if (slots.length === 0) continue;
      asker.answer = { serial, slots };
      asker.wish = { ...asker.wish, wanted: Math.max(0, wanted - slots.length * callsPerSlot) };
      hasGranted = true;
    }
    return hasGranted;
  }

  wantsAnotherTask(): boolean {
    const askers = [...this.#askers.values()].filter(({ attemptId }) =>
      this.#running.has(attemptId),
    );
    const silent = [...this.#running.values()].filter(
      (startedAt) => startedAt !== undefined,
    ).length;
    if (this.#running.size === 0) return true;
    const paced = askers.filter(({ wish }) => wish.spacingUs > 0).length;
    const untried = silent + askers.length - paced;
    if (untried >= Math.max(1, GROWTH * (paced + this.#endedCount))) return false;

    const { intervalMs, callsPerSlot } = this.#grid;
    const { startUpMs = 0, firstWish = Infinity, spacingMs: typicalSpacing } = this.#typical;
    const now = Date.now();
    const aheadMs = startUpMs + 2 * this.#timing.deliveryMs + intervalMs;
    const callsWithin = (ms: number, wanted: number, spacingMs = 0): number =>
      Math.min(wanted, ms / spacingMs || 0);
    let supply = silent * callsWithin(aheadMs, firstWish, typicalSpacing);
    supply += this.#calendar.countBooked(now, now + aheadMs) * callsPerSlot;
    for (const asker of askers) {
      const bookedMs = (asker.answer?.slots.at(-1) ?? 0) * intervalMs - now;
      const freeMs = Math.max(0, aheadMs - Math.max(0, bookedMs));
      supply += callsWithin(freeMs, asker.wish.wanted, this.#spacingOf(asker));
    }
    // The calendar cannot hold more than it has slots, so a full one is enough without the margin.
    const slots = Math.floor(aheadMs / intervalMs);
    if (this.#calendar.countBooked(now, now + aheadMs) >= slots) return false;
    return supply < OVERSUPPLY * slots * callsPerSlot;
  }

  #spacingOf({ wish }: Asker): number | undefined {
    return wish.spacingUs > 0 ? wish.spacingUs / 1000 : this.#typical.spacingMs;
  }

  #learn(what: 'spacingMs' | 'startUpMs' | 'firstWish', value: number): void {
    const old = this.#typical[what] ?? value;
    this.#typical[what] = old + SMOOTHING * (value - old);
  }
}
