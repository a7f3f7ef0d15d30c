import type { SlotGrid } from '../../protocol/plan/calls.ts';

export interface SlotWish {
  readonly count: number;
  readonly spacingMs: number;
  readonly from: number;
  readonly until: number;
}

/** Which of one step's slots have been given out. */
export class SlotCalendar {
  /** No slot from this time on has been given out. */
  bookedUntil: number;
  readonly #intervalMs: number;
  /** The slots before this may have been given out by another driver, or have passed. */
  #first: number;
  readonly #booked = new Set<number>();

  constructor({ intervalMs }: SlotGrid, bookedUntil: number) {
    this.bookedUntil = bookedUntil;
    this.#intervalMs = intervalMs;
    this.#first = this.#slotFrom(bookedUntil);
  }

  /** Takes the earliest free slots that are, on average, as far apart as is wished. */
  book({ count, spacingMs, from, until }: SlotWish): number[] {
    const slots: number[] = [];
    for (let due = from, slot = this.#first; slots.length < count; slot++) {
      slot = Math.max(slot, this.#slotFrom(due));
      while (this.#booked.has(slot)) slot++;
      const time = slot * this.#intervalMs;
      if (time > until) break;
      this.#booked.add(slot);
      slots.push(slot);
      this.bookedUntil = Math.max(this.bookedUntil, Math.ceil(time) + 1);
      // Counting from the slot itself would add the rounding of each step to the spacing.
      due = Math.max(due, time - this.#intervalMs) + spacingMs;
    }
    return slots;
  }

  forgetBefore(time: number): void {
    this.#first = Math.max(this.#first, this.#slotFrom(time));
    for (const slot of this.#booked) if (slot < this.#first) this.#booked.delete(slot);
  }

  #slotFrom(time: number): number {
    return Math.ceil(time / this.#intervalMs);
  }
}
