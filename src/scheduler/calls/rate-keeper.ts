/*
 * The driver's side of one step's `perSecond`. It does two things.
 *
 * It answers the tasks' notes with slots, a short while ahead.
 *
 * And it decides when another task may start. A task that waits for slots is billed all the same, so
 * there should be just enough to use the rate. We look as far ahead as a new task would need to make
 * its first call, and add up the calls that the present ones could make by then. Only if that leaves
 * slots over do more start. One fast task may so be the only one, while 100 slow ones may not be enough.
 *
 * Both change towards the end. A task is "critical" if, at its own pace, it needs as long as all the
 * remaining calls need at the full rate. It then starts at once and is served first, or it would be
 * left to finish alone, with most of the rate unused.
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
  /** How long a task may run, if there is a limit. */
  readonly maxTaskMs: number | undefined;
}

/** Tasks' estimates are rough, so we want this much more supply than there are slots. */
const OVERSUPPLY = 1.15;
/** So many untried tasks may start for each that has shown its pace, since a first call is often slow. */
const GROWTH = 3;
/** A task is overdue once it has taken this many times as long as most to ask for its first slot. */
const OVERDUE_FACTOR = 2;
const SHORT_TASK_MS = 60_000;
const SHORT_TASK_MARGIN = 1.5;
const SMOOTHING = 0.3;

interface Asker {
  readonly attemptId: string;
  /** When it first asked. */
  readonly since: number;
  /** Its latest wish, less what has been granted of it. */
  wish: CallNote;
  answer: Grants['answers'][string] | undefined;
  /** The slots of all its answers, less some that have passed. */
  held: readonly number[];
}

export class RateKeeper {
  readonly #grid: SlotGrid;
  readonly #concurrency: number;
  readonly #timing: CallTiming;
  readonly #calendar: SlotCalendar;
  readonly #askers = new Map<string, Asker>();
  /** The running attempts, with when each was started if it has not asked yet. */
  readonly #running = new Map<string, number | undefined>();
  #endedCount = 0;
  /** Averages over the tasks so far. */
  readonly #typical: Partial<Record<'spacingMs' | 'startUpMs' | 'firstWish', number>> = {};

  constructor({ perSecond, concurrency }: CallPolicy, timing: CallTiming, bookedUntil: number) {
    this.#grid = slotGrid(perSecond!);
    this.#concurrency = concurrency;
    this.#timing = timing;
    this.#calendar = new SlotCalendar(this.#grid, bookedUntil);
  }

  get grants(): Grants {
    const answers = [...this.#askers].flatMap(([name, { answer }]) =>
      answer ? [[name, answer] as const] : [],
    );
    return {
      bookedUntil: this.#calendar.bookedUntil,
      answers: Object.fromEntries(answers),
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
    const since = known?.since ?? Date.now();
    this.#askers.set(askerOf(wish), {
      attemptId,
      since,
      wish,
      answer: known?.answer,
      held: known?.held ?? [],
    });
    if (spacingUs > 0) this.#learn('spacingMs', spacingUs / 1000);
    const startedAt = this.#running.get(attemptId);
    if (startedAt === undefined) return;
    this.#running.set(attemptId, undefined);
    this.#learn('startUpMs', Date.now() - startedAt);
    this.#learn('firstWish', wanted);
  }

  /** Whether a task is waiting because others have all the slots. */
  get hasQueue(): boolean {
    return this.#present.some(isUnanswered);
  }

  /** Answers the wishes for which there are slots, and returns whether there were any. */
  grant(): boolean {
    const { intervalMs, callsPerSlot, slackMs } = this.#grid;
    const { deliveryMs, horizonMs } = this.#timing;
    // A slot that has only just passed when its task hears of it can still be used.
    const earliest = Date.now() + deliveryMs - slackMs / 2;
    this.#calendar.forgetBefore(earliest);
    let hasGranted = false;
    for (const asker of this.#unansweredInTurn()) {
      const { serial, wanted, notBefore } = asker.wish;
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
      asker.held = [...this.#slotsToCome(asker), ...slots];
      asker.wish = { ...asker.wish, wanted: Math.max(0, wanted - slots.length * callsPerSlot) };
      hasGranted = true;
    }
    return hasGranted;
  }

  /** `queued` is how many tasks are waiting to start. */
  wantsAnotherTask(queued: number): boolean {
    if (this.#running.size === 0) return true;
    const askers = this.#present;
    const starting = this.#startingCount();
    const paced = askers.filter(({ wish }) => wish.spacingUs > 0).length;
    const untried = starting + askers.length - paced;
    if (untried >= Math.max(1, GROWTH * (paced + this.#endedCount))) return false;

    const { startUpMs = 0, firstWish, spacingMs } = this.#typical;
    if (firstWish === undefined) return true;
    const aheadMs = startUpMs + 2 * this.#timing.deliveryMs + this.#grid.intervalMs;
    const slots = aheadMs / this.#msFor(1);
    const callsAhead = (calls: number, apartMs?: number): number =>
      Math.min(calls, aheadMs / this.#msFor(1, apartMs));
    const ofNewTask = callsAhead(firstWish, spacingMs);
    const supply =
      starting * ofNewTask +
      sum(askers.map((one) => callsAhead(this.#callsLeftOf(one), this.#spacingOf(one))));
    const calls =
      sum(askers.map((one) => this.#callsLeftOf(one))) + (starting + queued) * firstWish;
    const isUrgent = isCritical(startUpMs + this.#msFor(firstWish, spacingMs), this.#msFor(calls));
    // One task that is faster than the rate leaves no slot over, so it needs no margin.
    const isEnough =
      supply >= OVERSUPPLY * slots || askers.some((one) => this.#fills(one, aheadMs));
    return (isUrgent || !isEnough) && this.#allWouldFinish((supply + ofNewTask) / slots);
  }

  /** Critical tasks first, and then those that are nearest their end, which soonest stop being billed. */
  #unansweredInTurn(): Asker[] {
    const allMs = this.#msFor(sum(this.#present.map((one) => this.#callsLeftOf(one))));
    const ranked = [...this.#askers.values()].filter(isUnanswered).map((asker) => {
      const leftMs = this.#msLeftOf(asker);
      return { asker, rank: isCritical(leftMs, allMs) ? -leftMs : leftMs };
    });
    return ranked.sort((a, b) => a.rank - b.rank).map(({ asker }) => asker);
  }

  #fills(asker: Asker, ms: number): boolean {
    const isFast = (this.#spacingOf(asker) ?? Infinity) <= this.#msFor(1);
    return isFast && this.#msLeftOf(asker) >= ms;
  }

  /** The askers whose attempts this driver is running. */
  get #present(): Asker[] {
    return [...this.#askers.values()].filter(({ attemptId }) => this.#running.has(attemptId));
  }

  /** The tasks that will soon ask for slots. One that straggles must not keep the others back. */
  #startingCount(): number {
    const { startUpMs = Infinity } = this.#typical;
    const overdue = Date.now() - OVERDUE_FACTOR * startUpMs - this.#timing.horizonMs;
    return [...this.#running.values()].filter((time) => time !== undefined && time > overdue)
      .length;
  }

  /**
   * Whether every task would still end within its time limit, if one more started now and all went so
   * many times as slowly until the first has ended.
   */
  #allWouldFinish(slowdown: number): boolean {
    const { maxTaskMs, horizonMs } = this.#timing;
    const askers = this.#present;
    if (maxTaskMs === undefined || askers.length === 0) return true;
    const { firstWish = 0, spacingMs } = this.#typical;
    const lostMs = (slowdown - 1) * Math.min(...askers.map((one) => this.#msLeftOf(one)));
    const lives = askers.map((one) => Date.now() - one.since + this.#msLeftOf(one));
    const longestMs = Math.max(this.#msFor(firstWish, spacingMs), ...lives);
    return lostMs <= Math.max(maxTaskMs - longestMs, horizonMs);
  }

  /** How long a task with this spacing needs for so many calls, if it has the rate to itself. */
  #msFor(calls: number, spacingMs = 0): number {
    return calls * Math.max(spacingMs, this.#grid.intervalMs / this.#grid.callsPerSlot);
  }

  #msLeftOf(asker: Asker): number {
    return this.#msFor(this.#callsLeftOf(asker), this.#spacingOf(asker));
  }

  /** Those that have no slot yet, and those whose slots are still to come. */
  #callsLeftOf(asker: Asker): number {
    return asker.wish.wanted + this.#slotsToCome(asker).length * this.#grid.callsPerSlot;
  }

  #slotsToCome({ held }: Asker): number[] {
    const current = Date.now() / this.#grid.intervalMs;
    return held.filter((slot) => slot >= current);
  }

  #spacingOf({ wish }: Asker): number | undefined {
    return wish.spacingUs > 0 ? wish.spacingUs / 1000 : this.#typical.spacingMs;
  }

  #learn(what: 'spacingMs' | 'startUpMs' | 'firstWish', value: number): void {
    const old = this.#typical[what] ?? value;
    this.#typical[what] = old + SMOOTHING * (value - old);
  }
}

/** A short task gets a margin for bad luck. With one, a long task could starve others past their limit. */
function isCritical(ownMs: number, allMs: number): boolean {
  return ownMs * (ownMs < SHORT_TASK_MS ? SHORT_TASK_MARGIN : 1) > allMs;
}

function isUnanswered({ wish, answer }: Asker): boolean {
  return answer?.serial !== wish.serial;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, one) => total + one, 0);
}
