/** Each kind of fault, and its chance at every opportunity. */
const CHANCES = {
  'task throws': 0.06,
  'task exits': 0.06,
  'task runs out of memory': 0.06,
  'task times out': 0.04,
  'task straggles': 0.1,
  'task connection breaks': 0.06,
  'invoke is throttled': 0.2,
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

export const FAULT_KINDS = Object.keys(CHANCES);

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

  constructor(dice, { enabled }) {
    this.#dice = dice;
    this.#kinds = new Set(FAULT_KINDS.filter(() => enabled && dice.next() < 0.5));
  }

  /** `jobId` goes with a fault that may be the end of that job's driver. */
  strikes(kind, jobId) {
    if (!this.#kinds.has(kind) || this.#dice.next() >= CHANCES[kind]) return false;
    if (this.happened.filter((earlier) => earlier === kind).length >= MOST_OF_A_KIND) return false;
    if (jobId) {
      const setbacks = this.#setbacks.get(jobId) ?? 0;
      if (setbacks >= MOST_SETBACKS_IN_A_ROW) return false;
      this.#setbacks.set(jobId, setbacks + 1);
    }
    this.happened.push(kind);
    return true;
  }

  noteProgress(jobId) {
    this.#setbacks.delete(jobId);
  }
}
