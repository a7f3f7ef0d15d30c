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
 *
 * So any message may be lost. A task repeats a note that gets no answer, and the driver writes its
 * answers again whenever it sees one.
 */
import { gunzipSync, gzipSync } from 'node:zlib';

/** How one step calls its function. It changes no record, so it is no part of the shipped code. */
export interface CallPolicy {
  /** Unique among the application's steps. */
  readonly id: number;
  /** The method that made the step, such as `mapSettled`. */
  readonly method: string;
  readonly concurrency: number;
  readonly perSecond?: number;
  readonly retries?: number;
  readonly maxRejected?: number;
}

/** Only a step that reaches outside the job has use for a rate or for retries. */
export function callsService({ perSecond, retries }: Partial<CallPolicy>): boolean {
  return perSecond !== undefined || retries !== undefined;
}

/** Whether a step's tasks need to hear of each other. */
export function isShared({ perSecond, maxRejected }: CallPolicy): boolean {
  return perSecond !== undefined || maxRejected !== undefined;
}

/** What the driver adds to the request of a task that has such steps. */
export interface CallChannel {
  readonly folder: string;
  /** How often to look for an answer. */
  readonly pollMs: number;
  /** How long before its last slot a task should ask for more. */
  readonly refillMs: number;
  /** Whether the task may want only its first records, as one of `take` does. */
  readonly stopsEarly: boolean;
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

/** `reason` holds the message of some task's first reject, for the error of a budget that is spent. */
export function callKeys(
  folder: string,
  stepId: number,
): Record<'notes' | 'grants' | 'rejected' | 'reason', string> {
  const own = `${folder}/${stepId}`;
  return {
    notes: `${own}/notes`,
    grants: `${own}/grants`,
    rejected: `${own}/rejected`,
    reason: `${own}/reason`,
  };
}

/** Gzip is there for its checksum: a damaged number could be another task's slot. */
export function sealed(value: unknown): Uint8Array {
  return gzipSync(JSON.stringify(value), { level: 1 });
}

/** Gives nothing if the object is missing or damaged. */
export function unsealed<T>(bytes: Uint8Array | undefined): T | undefined {
  try {
    return bytes && (JSON.parse(gunzipSync(bytes).toString()) as T);
  } catch {
    return undefined;
  }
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
/** At a few calls a second we go down to this share, if that keeps one call out of a window. */
const LEAST_SHARE_OF_RATE = 0.83;
const MAX_SLOTS_PER_SECOND = 1000;
const NETWORK_JITTER_MS = 70;
const SLACK_MS = { least: 80, most: 250 };
/** The promise is at most 10% more than the rate in any two seconds. */
const WINDOW_MS = 2000;
const MOST_OF_RATE = 1.1;

/**
 * The slack is as much as the promise allows. At some rates below 2.3 a second, whole calls cannot
 * keep it and also reach most of the rate. The number that is allowed in a window is then rounded up.
 */
export function slotGrid(perSecond: number): SlotGrid {
  const callsPerSlot = Math.ceil(perSecond / MAX_SLOTS_PER_SECOND);
  const fullRateMs = (1000 * callsPerSlot) / perSecond;
  const slotsAllowed = Math.max(1, Math.floor((MOST_OF_RATE * WINDOW_MS) / fullRateMs));
  const safeMs = (WINDOW_MS + NETWORK_JITTER_MS + SLACK_MS.least) / slotsAllowed;
  const usualMs = fullRateMs / SHARE_OF_RATE;
  const isAffordable = safeMs <= fullRateMs / LEAST_SHARE_OF_RATE;
  const intervalMs = isAffordable ? Math.max(usualMs, safeMs) : usualMs;
  const spareMs = slotsAllowed * intervalMs - WINDOW_MS - NETWORK_JITTER_MS;
  const slackMs = Math.min(Math.max(spareMs, SLACK_MS.least), SLACK_MS.most);
  return { intervalMs, callsPerSlot, slackMs };
}

export function tooManyRejected(maxRejected: number, reason: string | undefined): string {
  return (
    `More records were rejected than the ${maxRejected} that maxRejected allows. Mend the cause, or raise it.` +
    (reason ? ` One of the reasons: ${reason}` : '')
  );
}
