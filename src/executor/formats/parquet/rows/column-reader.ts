/*
 * Reads one leaf, a slice of rows at a time, into arrays that are reused for every slice.
 *
 * Each entry of the slice has a slot: the same position in `definitions`, `repetitions` and
 * `values`. Outside lists, a row has one entry, and its slot is the row's place in the slice. Inside
 * lists, `starts` gives each row's first slot. Levels are filled in for every entry, but values only
 * for the selected rows, and a page in which no slice is read is not even decompressed.
 */
import { MAX_RECORD_BYTES, tooLarge } from '../../limits.ts';
import type { Leaf } from '../metadata/schema.ts';
import { DataPage, type Sources } from '../pages/data-page.ts';
import { PageBuffer } from '../pages/page-buffer.ts';
import type { ChunkPages, Page } from '../pages/page-list.ts';
import { decodeValues, type StoredValues } from '../pages/stored-values.ts';
import { isNumeric, sourceOf } from '../values/converter.ts';
import type { Converter, Values, ValueSource } from '../values/converter.ts';
import { dictionaryOf } from '../values/dictionary.ts';
import { EVERY_ROW, MAX_SLICE_ROWS, type Selection } from './selection.ts';

/** The most entries that are decoded in one step. */
const STEP = MAX_SLICE_ROWS;
/** About what a value takes in a row, besides the bytes of a string or a Buffer. */
const VALUE_BYTES = 16;
/** If this share of a slice is selected, decoding all of it is faster than picking from it. */
const MOSTLY = 0.6;
/** A slice can hold any entries of a dictionary this small. */
const SMALL_DICTIONARY_BYTES = 16 * 1024;
const MAX_SLOTS = MAX_RECORD_BYTES / Float64Array.BYTES_PER_ELEMENT;
const NO_ROWS = { rows: new Int32Array(0), count: 0 };

// These are used only within one step, so all readers share them.
const wantedSlots = new Int32Array(STEP);
const presentSlots = new Int32Array(STEP);
const valuesBefore = new Int32Array(STEP);
const places = new Int32Array(STEP);
const indexes = new Int32Array(STEP);

export class ColumnReader {
  readonly leaf: Leaf;
  definitions: Int32Array;
  repetitions: Int32Array;
  values: Values;
  readonly starts: Int32Array;

  /** There is none if only the levels are wanted. */
  readonly #converter: Converter | undefined;
  readonly #pageBuffer: PageBuffer;
  readonly #dictionaryBuffer: PageBuffer;
  #chunk: ChunkPages = { path: '', dictionary: undefined, pages: [] };
  #dictionary: ValueSource | undefined;
  #page: DataPage | undefined;
  #nextPage = 0;
  /** The row of the group that comes next. */
  #row = 0;
  /** Repetition levels that were decoded in search of a row's end, and are not yet in a slice. */
  readonly #ahead: Int32Array;
  #aheadAt = 0;
  #aheadEnd = 0;
  #bytesPerEntry = 0;
  #entriesPerRow = 1;
  #recentEntriesPerRow = 1;

  constructor(leaf: Leaf, converter: Converter | undefined) {
    const listLength = leaf.repetition > 0 ? STEP + 1 : 0;
    this.leaf = leaf;
    this.definitions = new Int32Array(leaf.definition > 0 ? STEP + 1 : 0);
    this.repetitions = new Int32Array(listLength);
    this.starts = new Int32Array(listLength);
    this.values =
      converter && isNumeric(converter.kind)
        ? new Float64Array(STEP + 1)
        : new Array<unknown>(STEP + 1).fill(null);
    this.#ahead = new Int32Array(listLength);
    this.#converter = converter;
    this.#pageBuffer = new PageBuffer(leaf.name);
    this.#dictionaryBuffer = new PageBuffer(leaf.name);
  }

  /** A cautious estimate of what this leaf adds to each of the next rows. */
  get bytesPerRow(): number {
    return this.#bytesPerEntry * Math.max(this.#entriesPerRow, this.#recentEntriesPerRow);
  }

  /** Turns to the leaf's chunk in another row group. */
  open(chunk: ChunkPages, entriesPerRow: number): void {
    this.#chunk = chunk;
    this.#dictionary = undefined;
    this.#moveToPage(0, 0);
    this.#entriesPerRow = entriesPerRow;
    const densest = [chunk.dictionary ?? [], chunk.pages].flat().reduce(greaterEntrySize, 0);
    this.#bytesPerEntry =
      VALUE_BYTES + (this.#converter ? Math.max(densest, this.#longestCopy()) : 0);
  }

  /** Reads `length` rows from `row` on, unless that is the slice that it already holds. */
  read(row: number, length: number, selection: Selection): void {
    if (row < this.#row) return;
    if (row > this.#row) this.#seek(row);
    const isMost = selection.count >= MOSTLY * length;
    this.#readRows(length, isMost ? { rows: EVERY_ROW, count: length } : selection);
  }

  #seek(row: number): void {
    const { pages } = this.#chunk;
    // The page that is open counts too, since a look for a row's end may have opened it early.
    for (let i = Math.max(0, this.#nextPage - 1); i < pages.length; i++) {
      const { firstRow = -1 } = pages[i]!;
      if (firstRow > row) break;
      if (firstRow > this.#row) this.#moveToPage(i, firstRow);
    }
    while (this.#row < row) {
      const length = Math.ceil(STEP / this.#entriesPerRow);
      this.#readRows(Math.min(length, STEP, row - this.#row), NO_ROWS);
    }
  }

  #moveToPage(index: number, row: number): void {
    this.#page = undefined;
    this.#nextPage = index;
    this.#row = row;
    this.#aheadAt = this.#aheadEnd = 0;
  }

  #readRows(length: number, selection: Selection): void {
    if (this.leaf.repetition > 0) this.#readLists(length, selection);
    else this.#readFlat(length, selection);
    this.#row += length;
  }

  #readFlat(length: number, { rows, count }: Selection): void {
    for (let slot = 0, from = 0; slot < length;) {
      const page = this.#currentPage() ?? this.#lacksValues();
      const end = Math.min(length, slot + page.entriesLeft);
      let to = count;
      while (to > from && rows[to - 1]! >= end) to--;
      this.#step(page, slot, end, from > 0 ? rows.subarray(from) : rows, to - from);
      slot = end;
      from = to;
    }
  }

  /** A row ends only where the next one starts, which may be in a later page, or with the chunk. */
  #readLists(length: number, { rows, count }: Selection): void {
    const { starts } = this;
    const ahead = this.#ahead;
    let slot = 0;
    let started = 0;
    let selected = 0;
    for (let page; started <= length && (page = this.#currentPage());) {
      if (this.#aheadAt === this.#aheadEnd) {
        this.#aheadAt = 0;
        this.#aheadEnd = Math.min(STEP, page.entriesLeft);
        page.repetitions!.read(ahead, 0, this.#aheadEnd);
      }
      const first = slot;
      const shift = this.#aheadAt - first;
      const end = this.#aheadEnd - shift;
      if (slot === 0 && ahead[shift] !== 0) throw new Error('a list continues before it has begun');
      this.#makeRoom(end + 1);
      const { repetitions } = this;
      // Where a row ends cannot be predicted, so this loop does not branch on it.
      for (; slot < end && started <= length; slot++) {
        const level = ahead[slot + shift]!;
        repetitions[slot] = level;
        starts[started] = slot;
        started += +(level === 0);
      }
      // The entry that starts the row after the slice is left for the next slice.
      if (started > length) slot--;
      else starts[started] = slot;
      this.#aheadAt = slot + shift;

      let wanted = 0;
      if (count === length) {
        for (; wanted < slot - first; wanted++) wantedSlots[wanted] = first + wanted;
      } else {
        // The last row of the step before may go on in this one.
        if (selected > 0) selected--;
        for (; selected < count && rows[selected]! < started; selected++) {
          const row = rows[selected]!;
          const rowEnd = starts[row + 1]!;
          for (let at = Math.max(first, starts[row]!); at < rowEnd; at++)
            wantedSlots[wanted++] = at;
        }
      }
      if (slot > first) this.#step(page, first, slot, wantedSlots, wanted);
    }
    if (started < length) this.#lacksValues();
    // A builder of rows finds the end of the last one as it does the others'.
    this.repetitions[slot] = 0;
    this.#recentEntriesPerRow = slot / length;
  }

  /** Reads a page's next entries into the slots from `start` to `end`, of which some are wanted. */
  #step(page: DataPage, start: number, end: number, slots: Int32Array, count: number): void {
    const { definitions } = this;
    const full = this.leaf.definition;
    let total = end - start;
    page.entriesLeft -= total;
    const hasNulls = page.definitions !== undefined && !page.definitions.repeats(full, total);
    page.definitions?.read(definitions, start, total);
    if (!this.#converter) return;

    // A page stores nothing for a null, so each wanted slot needs its place among the values.
    if (hasNulls) {
      total = 0;
      for (let slot = start; slot < end; slot++) {
        valuesBefore[slot - start] = total;
        total += +(definitions[slot] === full);
      }
      let present = 0;
      for (let i = 0; i < count; i++) {
        const slot = slots[i]!;
        presentSlots[present] = slot;
        places[present] = valuesBefore[slot - start]!;
        present += +(definitions[slot] === full);
      }
      slots = presentSlots;
      count = present;
    } else if (count < total) {
      for (let i = 0; i < count; i++) places[i] = slots[i]! - start;
    }

    if (count === 0) return page.skipValues(total);
    const values = page.values(this.#sources);
    if (count === total) values.indexes.read(indexes, 0, count);
    else values.indexes.pick(indexes, places, count, total);
    values.source.gather({ indexes, slots, count }, this.values);
  }

  /** The page that has the next entry, if any has. */
  #currentPage(): DataPage | undefined {
    if (this.#page && this.#page.entriesLeft > 0) return this.#page;
    const page = this.#chunk.pages[this.#nextPage];
    if (!page) return undefined;
    this.#nextPage++;
    return (this.#page = new DataPage(page, this.#pageBuffer.load(page), this.leaf));
  }

  readonly #sources: Sources = {
    ofPage: (stored) => sourceOf(stored, this.#converter!),
    dictionary: () => (this.#dictionary ??= this.#loadDictionary()),
  };

  #loadDictionary(): ValueSource {
    const uses = this.#chunk.pages.reduce((sum, { entryCount }) => sum + entryCount, 0);
    return dictionaryOf(this.#storedDictionary(), this.#converter!, uses);
  }

  #storedDictionary(): StoredValues {
    const page = this.#chunk.dictionary;
    if (!page) throw new Error(`the column ${this.leaf.name} lacks its dictionary`);
    const bytes = this.#dictionaryBuffer.load(page);
    return decodeValues(bytes, 'PLAIN', this.leaf.element, page.entryCount);
  }

  /** Each row gets its own copy of an object, and all of a slice may have the longest entry. */
  #longestCopy(): number {
    const { kind } = this.#converter!;
    const isLarge = (this.#chunk.dictionary?.plainLength ?? 0) > SMALL_DICTIONARY_BYTES;
    if (!isLarge || (kind !== 'object' && kind !== 'opaque')) return 0;
    const stored = this.#storedDictionary();
    this.#dictionary = sourceOf(stored, this.#converter!);
    let longest = 0;
    for (let i = 0; i < stored.count; i++)
      longest = Math.max(longest, stored.end(i) - stored.start(i));
    return longest;
  }

  #makeRoom(slotCount: number): void {
    if (slotCount <= this.repetitions.length) return;
    if (slotCount > MAX_SLOTS) {
      const what = `a list in ${this.leaf.name}`;
      throw tooLarge(this.#chunk.path, what, 'Leave the column out with the columns option.');
    }
    const length = Math.min(2 * slotCount, MAX_SLOTS);
    this.repetitions = filledFrom(this.repetitions, new Int32Array(length));
    this.definitions = filledFrom(this.definitions, new Int32Array(length));
    const { values } = this;
    if (values instanceof Float64Array) this.values = filledFrom(values, new Float64Array(length));
    else if (this.#converter) while (values.length < length) values.push(null);
  }

  #lacksValues(): never {
    throw new Error(`the column ${this.leaf.name} lacks values`);
  }
}

function greaterEntrySize(size: number, { plainLength, entryCount }: Page): number {
  return Math.max(size, plainLength / Math.max(1, entryCount));
}

function filledFrom<T extends Int32Array | Float64Array>(old: T, larger: T): T {
  larger.set(old);
  return larger;
}
