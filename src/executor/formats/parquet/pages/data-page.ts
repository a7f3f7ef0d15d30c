import type { Leaf } from '../metadata/schema.ts';
import type { ValueSource } from '../values/converter.ts';
import { withLowestBitFirst } from './bits.ts';
import type { Page } from './page-list.ts';
import { Counter, RunReader, type IndexReader } from './runs.ts';
import { decodeValues, type StoredValues } from './stored-values.ts';

/** A page's values: the place of each in `source`, which is the page itself or a dictionary. */
export interface PageValues {
  readonly indexes: IndexReader;
  readonly source: ValueSource;
}

export interface Sources {
  readonly ofPage: (stored: StoredValues) => ValueSource;
  readonly dictionary: () => ValueSource;
}

const LENGTH_BYTES = 4;

/** A boolean is its own index. */
const BOOLEANS: ValueSource = {
  count: 2,
  gather({ indexes, slots, count }, out) {
    for (let i = 0; i < count; i++) out[slots[i]!] = indexes[i]!;
  },
};

/** A decompressed data page, and how far it has been read. Its values are decoded on first use. */
export class DataPage {
  readonly repetitions: RunReader | undefined;
  readonly definitions: RunReader | undefined;
  entriesLeft: number;
  readonly #page: Page;
  readonly #leaf: Leaf;
  #rest: Buffer;
  #values: PageValues | undefined;
  #skipped = 0;

  constructor(page: Page, bytes: Buffer, leaf: Leaf) {
    this.#page = page;
    this.#leaf = leaf;
    this.#rest = bytes;
    this.entriesLeft = page.entryCount;
    this.repetitions = this.#takeLevels(leaf.repetition, 0);
    this.definitions = this.#takeLevels(leaf.definition, 1);
  }

  skipValues(count: number): void {
    this.#skipped += count;
  }

  values(sources: Sources): PageValues {
    this.#values ??= this.#decode(sources);
    this.#values.indexes.skip(this.#skipped);
    this.#skipped = 0;
    return this.#values;
  }

  #decode(sources: Sources): PageValues {
    const { encoding, entryCount } = this.#page;
    const { element } = this.#leaf;
    const bytes = this.#rest;
    if (element.type === 'BOOLEAN') {
      if (encoding === 'PLAIN')
        return { indexes: RunReader.ofPacked(bytes, 1, 2), source: BOOLEANS };
      if (encoding === 'RLE') return { indexes: this.#takeRuns(1)!, source: BOOLEANS };
      throw new Error(`the encoding ${encoding} is not supported for BOOLEAN`);
    }
    if (encoding.endsWith('_DICTIONARY')) {
      const source = sources.dictionary();
      if (bytes.length === 0) throw new Error('a page lacks values');
      const indexes = new RunReader(bytes.subarray(1), bytes[0]!, entryCount, source.count);
      return { indexes, source };
    }
    const source = sources.ofPage(decodeValues(bytes, encoding, element, entryCount));
    return { indexes: new Counter(source.count), source };
  }

  /** The repetition levels are the first kind in a page, and the definition levels the second. */
  #takeLevels(highest: number, kind: 0 | 1): RunReader | undefined {
    const { levelBytes, areLevelsBitPacked, entryCount } = this.#page;
    if (highest === 0 || !areLevelsBitPacked[kind]) {
      return this.#takeRuns(highest, levelBytes?.[kind]);
    }
    const width = widthFor(highest);
    const length = Math.ceil((entryCount * width) / 8);
    if (length > this.#rest.length) throw new Error('a page lacks levels');
    const packed = withLowestBitFirst(this.#rest.subarray(0, length), width);
    this.#rest = this.#rest.subarray(length);
    return RunReader.ofPacked(packed, width, highest + 1);
  }

  /** Takes runs of numbers up to `highest`. Their length precedes them, unless the header has it. */
  #takeRuns(highest: number, statedLength?: number): RunReader | undefined {
    const bytes = this.#rest;
    const start = statedLength === undefined && highest > 0 ? LENGTH_BYTES : 0;
    const end = statedLength ?? (start && start + wholeLength(bytes));
    this.#rest = bytes.subarray(end);
    if (highest === 0) return undefined;
    const width = widthFor(highest);
    return new RunReader(bytes.subarray(start, end), width, this.#page.entryCount, highest + 1);
  }
}

function widthFor(highest: number): number {
  return 32 - Math.clz32(highest);
}

function wholeLength(bytes: Buffer): number {
  const length = bytes.length < LENGTH_BYTES ? Infinity : bytes.readUInt32LE();
  if (length > bytes.length - LENGTH_BYTES) throw new Error('a run is longer than its page');
  return length;
}
