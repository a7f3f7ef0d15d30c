import { MAX_SLICE_ROWS, type RowRange, type Selection } from './selection.ts';

/** Which rows of a split its table has deleted. Rows are numbered from the start of their file. */
export class DeletedRows {
  /** The rows that the split owns. */
  readonly range: RowRange;
  count = 0;
  readonly #fileRowCount: number;
  readonly #bits: Uint8Array;
  readonly #kept = new Int32Array(MAX_SLICE_ROWS);

  constructor(range: RowRange, fileRowCount: number) {
    if (range.end - range.start > 2 ** 32) throw new Error('it claims too many rows');
    this.range = range;
    this.#fileRowCount = fileRowCount;
    this.#bits = new Uint8Array(Math.ceil((range.end - range.start) / 8));
  }

  /** Deletes the rows from `start` up to `end`. Those of other splits are ignored. */
  add(start: number, end: number): void {
    if (!(Number.isInteger(start) && start >= 0 && end <= this.#fileRowCount)) {
      throw new Error(`it deletes the row ${end - 1} of a file that has ${this.#fileRowCount}`);
    }
    const first = this.range.start;
    for (let i = Math.max(0, start - first); i < Math.min(end, this.range.end) - first; i++) {
      this.count += 1 - this.#bitAt(i);
      this.#bits[i >>> 3]! |= 1 << (i & 7);
    }
  }

  /** The rows of a slice that are left. The result is valid until the next call. */
  without(firstRow: number, length: number): Selection {
    const rows = this.#kept;
    const offset = firstRow - this.range.start;
    let count = 0;
    for (let row = 0; row < length; row++) {
      rows[count] = row;
      count += 1 - this.#bitAt(offset + row);
    }
    return { rows, count };
  }

  #bitAt(index: number): number {
    return (this.#bits[index >>> 3]! >> (index & 7)) & 1;
  }
}
