/** Each kind of fault, and its chance at every opportunity. */
const CHANCES = {
  'task throws': 0.06,
  'task exits': 0.06,
  'task runs out of memory': 0.06,
  'task times out': 0.04,
  'task straggles': 0.1,
  'task connection breaks': 0.06,
  'invoke is throttled': 0.2,
  'invokes are throttled for a while': 0.05,
  'store slows down for a while': 0.004,
  'stop check hangs': 0.1,
  'stored object is deleted': 0.15,
  'stored object is damaged': 0.15,
  'request is slowed down': 0.01,
  'bookkeeping request fails': 0.03,
  'conditional write collides with itself': 0.1,
  'driver dies': 0.01,
  'driver dies while saving': 0.08,
  'driver stalls': 0.008,
  'driver stalls while saving': 0.08,
  'event comes twice': 0.4,
  'event is dropped': 0.2,
};

/** These end a job, which is then retried. */
const FATAL_CHANCES = {
  'job is cancelled': 0.08,
  'task fails for good': 0.06,
  'save is refused': 0.02,
  'no driver comes any more': 0.004,
};

export const FAULT_KINDS = Object.keys(CHANCES);
export const FATAL_KINDS = Object.keys(FATAL_CHANCES);

/** More than these could rightly fail a job: it has only so many attempts and drivers. */
const MOST_OF_A_KIND = 3;
const MOST_SETBACKS_IN_A_ROW = 2;

/** Decides what goes wrong. A run has a random half of the kinds, so that none hides another. */
export class Faults {
  happened = [];
  #dice;
  #kinds;
  /** By job, since it last made progress. */
  #setbacks = new Map();
  #spellEnds = new Map();

  constructor(dice, { enabled, fatal }) {
    this.#dice = dice;
    this.#kinds = new Set(FAULT_KINDS.filter(() => enabled && dice.next() < 0.5));
    for (const kind of FATAL_KINDS) if (fatal && dice.next() < 0.6) this.#kinds.add(kind);
  }

  /** `jobId` goes with a fault that may be the end of that job's driver. */
  strikes(kind, jobId) {
    if (!this.#kinds.has(kind) || this.#dice.next() >= (CHANCES[kind] ?? FATAL_CHANCES[kind]))
      return false;
    if (this.happened.filter((earlier) => earlier === kind).length >= MOST_OF_A_KIND) return false;
    if (jobId) {
      const setbacks = this.#setbacks.get(jobId) ?? 0;
      if (setbacks >= MOST_SETBACKS_IN_A_ROW) return false;
      this.#setbacks.set(jobId, setbacks + 1);
    }
    this.happened.push(kind);
    return true;
  }

  /** How much longer a spell of this kind goes on. One may begin now. `jobId` is as for `strikes`. */
  spellOf(kind, maxMs, jobId) {
    if (this.strikes(kind, jobId))
      this.#spellEnds.set(kind, Date.now() + this.#dice.between(400, maxMs));
    return Math.max(0, (this.#spellEnds.get(kind) ?? 0) - Date.now());
  }

  /** A slow store is a setback, because a spell can outlast a short-lived driver. */
  storeDelayMs(jobId) {
    return this.spellOf('store slows down for a while', 6000, jobId);
  }

  noteProgress(jobId) {
    this.#setbacks.delete(jobId);
  }
}
