import type { ByteRange } from '../../../base/store/object-store.ts';
import { MAX_BATCH_BYTES } from '../../operators/batch-builder.ts';
import { Undecided } from '../../operators/undecided.ts';
import type { FilterStage } from './filter/row-filter.ts';
import type { GroupPlan } from './group-plan.ts';
import { listPages } from './pages/page-list.ts';
import { ColumnReader } from './rows/column-reader.ts';
import type { DeletedRows } from './rows/deleted-rows.ts';
import { EVERY_ROW, MAX_SLICE_ROWS, type Selection } from './rows/selection.ts';
import type { ScanPlan } from './scan-plan.ts';

export interface FetchedGroup extends GroupPlan {
  readonly bytesOf: (piece: ByteRange) => Buffer;
}

/** Reads the row groups of one split, in slices that each become a batch. */
export class GroupReader {
  readonly #scan: ScanPlan;
  readonly #deleted: DeletedRows | undefined;
  readonly #columns: ColumnReader[] = [];

  constructor(scan: ScanPlan, deleted?: DeletedRows) {
    this.#scan = scan;
    this.#deleted = deleted;
    for (const { leaf, converter } of scan.leaves) {
      this.#columns.push(new ColumnReader(leaf, converter));
    }
  }

  /** The rows of a group that may pass the filter. */
  *read(group: FetchedGroup): Generator<unknown[], void> {
    this.#open(group);
    const stages = group.needsFilter ? this.#scan.stages : [];
    for (const { start, end } of group.ranges) {
      for (let row = start, length; row < end; row += length) {
        length = this.#sliceLength(row, end);
        const live = this.#deleted?.without(group.firstRow + row, length);
        if (live?.count === 0) continue;
        const batch = this.#readSlice(row, length, stages, live);
        if (batch) yield batch;
      }
    }
  }

  #open({ columns, bytesOf, rowCount }: FetchedGroup): void {
    for (const [place, { leaf, chunk, pieces }] of columns.entries()) {
      const fetched = pieces.map((piece) => ({ bytes: bytesOf(piece), firstRow: piece.firstRow }));
      this.#columns[place]!.open(listPages(leaf, chunk, fetched), chunk.entryCount / rowCount);
    }
  }

  /**
   * Slices of wide rows are shorter. None crosses a multiple of the longest, so an action that
   * stops early never meets a bad value beyond the block of that many rows in which it stops.
   */
  #sliceLength(row: number, end: number): number {
    let bytesPerRow = 0;
    for (const column of this.#columns) bytesPerRow += column.bytesPerRow;
    const longest = MAX_SLICE_ROWS - (row % MAX_SLICE_ROWS);
    return Math.max(1, Math.min(end - row, longest, MAX_BATCH_BYTES / bytesPerRow) | 0);
  }

  #readSlice(
    row: number,
    length: number,
    stages: readonly FilterStage[],
    live: Selection | undefined,
  ): unknown[] | undefined {
    const columns = this.#columns;
    let selection: Selection = live ?? { rows: EVERY_ROW, count: length };
    for (const { needs, narrow } of stages) {
      for (const place of needs) columns[place]!.read(row, length, selection);
      selection = narrow(columns, selection);
      if (selection.count === 0) return undefined;
    }
    const { rows, decidedRows } = this.#scan;
    const { needs, build } = decidedRows && !hasUnsureRow(selection) ? decidedRows : rows;
    for (const place of needs) columns[place]!.read(row, length, selection);
    const batch = build(columns, selection);
    return decidedRows && build === rows.build ? markUndecided(batch, selection) : batch;
  }
}

function hasUnsureRow({ unsure }: Selection): boolean {
  return unsure?.includes(1) ?? false;
}

function markUndecided(batch: unknown[], { rows, unsure }: Selection): unknown[] {
  return batch.map((row, i) => (unsure![rows[i]!] ? new Undecided(row) : row));
}
