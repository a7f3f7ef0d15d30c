/*
 * Steps that call a service, and how their tasks share one rate and one budget of rejects.
 *
 * Tasks cannot reach each other or their driver while they run, and there is no other server. So
 * they talk through the store, where each such step has a folder:
 *
 *   task     writes an empty object, whose name is a `CallNote`   ─►   notes/
 *   driver   lists the notes several times a second, and writes   ─►   grants
 *
 * Time is cut into numbered slots, on a grid that starts in 1970, and a slot allows one call. The
 * driver gives each slot to at most one task (`scheduler/calls/`), and a task that is late for its
 * slot loses it (`executor/operators/calls/`). That alone keeps the limit, however tasks are retried,
 * backed up, stalled or handed over. All else is there to leave few slots unused.
 */

/** How one step calls its function. It changes no record, so it is no part of the shipped code. */
export interface CallPolicy {
  /** Unique among the application's steps. */
  readonly id: number;
  readonly concurrency: number;
  readonly perSecond?: number;
  readonly retries?: number;
  readonly maxRejected?: number;
}

/** What the driver adds to the request of a task that has such steps. */
export interface CallChannel {
  readonly folder: string;
  /** How often to look for an answer. */
  readonly pollMs: number;
  /** How long before its last slot a task should ask for more. */
  readonly refillMs: number;
  /** Present if the task will be ended after about this long. */
  readonly maxTaskMs?: number;
}

const NOTE_FIELDS = [
  'run',
  'serial',
  'partition',
  'wanted',
  'spacingUs',
  'notBefore',
  'rejected',
] as const;

/**
 * All are whole numbers.
 * - `run` tells apart the runs of one step within one attempt, and `serial` a run's notes.
 * - `wanted` is how many calls it knows of that have no slot yet.
 * - `spacingUs` is how many microseconds it needs between two calls, or 0 if it cannot tell yet.
 * - `notBefore` is the time from which it can use more slots.
 * - `rejected` is how many records it has rejected so far.
 */
export type CallNote = Readonly<Record<(typeof NOTE_FIELDS)[number], number>> & {
  readonly attemptId: string;
};

/** The driver's answers, by `askerOf` their notes. */
export interface Grants {
  /** No slot from this time on has been given out. It lets the next driver or job go on. */
  readonly bookedUntil: number;
  readonly answers: Readonly<
    Record<string, { readonly serial: number; readonly slots: readonly number[] }>
  >;
}

/** How many records one step has rejected in one of its partitions. */
export type Rejections = readonly [stepId: number, partition: number, count: number];

export function callKeys(folder: string, stepId: number): Record<'notes' | 'grants', string> {
  return { notes: `${folder}/${stepId}/notes`, grants: `${folder}/${stepId}/grants` };
}

export function nameOfNote(note: CallNote): string {
  return [note.attemptId, ...NOTE_FIELDS.map((field) => note[field])].join('.');
}

export function parseNote(name: string): CallNote | undefined {
  const [attemptId, ...texts] = name.split('.');
  if (texts.length !== NOTE_FIELDS.length || !texts.every((text) => /^\d+$/.test(text)))
    return undefined;
  const numbers = NOTE_FIELDS.map((field, i) => [field, Number(texts[i])]);
  return { attemptId, ...Object.fromEntries(numbers) } as CallNote;
}

export function askerOf({ attemptId, run }: Pick<CallNote, 'attemptId' | 'run'>): string {
  return `${attemptId}.${run}`;
}

export interface SlotGrid {
  readonly intervalMs: number;
  /** More than one only at rates for which there would be too many slots to list. */
  readonly callsPerSlot: number;
  /** How long after its time a slot may still be used. */
  readonly slackMs: number;
}

/** The rest of the rate is the margin for calls that are late, or that the network brings together. */
const SHARE_OF_RATE = 0.93;
const MAX_SLOTS_PER_SECOND = 1000;
const NETWORK_JITTER_MS = 70;

/** The slack is as much as leaves at most 10% more than the rate in any two seconds. */
export function slotGrid(perSecond: number): SlotGrid {
  const callsPerSlot = Math.ceil(perSecond / MAX_SLOTS_PER_SECOND);
  const intervalMs = (1000 * callsPerSlot) / (SHARE_OF_RATE * perSecond);
  const slotsAllowed = Math.max(1, Math.floor((2.2 * perSecond) / callsPerSlot));
  const spareMs = slotsAllowed * intervalMs - 2000 - NETWORK_JITTER_MS;
  return { intervalMs, callsPerSlot, slackMs: Math.min(Math.max(spareMs, 80), 250) };
}

export function tooManyRejected(maxRejected: number): string {
  return `More records were rejected than the ${maxRejected} that maxRejected allows. Mend the cause, or raise it.`;
}
