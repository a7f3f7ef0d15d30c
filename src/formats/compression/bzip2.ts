/*
 * A bzip2 stream is "BZh", a digit, blocks and an ending. Each block and the ending start with a
 * 48-bit mark, at any bit. A split owns the blocks whose marks start in it.
 */
import type { ByteSource } from '../../files/open-file.ts';
import type { ByteRange } from '../../store/object-store.ts';
import { bunzip } from '../libraries.ts';
import { EDGE, type Content } from './content.ts';

const BLOCK_MARK = 0x314159265359;
const END_MARK = 0x177245385090;
const HEADER_BYTES = 4;
/** The mark and a checksum. */
const ENDING_BITS = 48 + 32;
const PAGE_BYTES = 2 ** 20;

export function* bzip2Content(source: ByteSource, { start, end }: ByteRange): Content {
  const bits = new Bits(source);
  let at = start === 0 ? bits.afterHeader(0) : bits.find([BLOCK_MARK], 8 * start, 8 * end);
  let isPastEnd = false;
  while (at !== undefined) {
    if (bits.hasMark(at, END_MARK)) {
      const next = Math.ceil((at + ENDING_BITS) / 8);
      at = next === source.size ? undefined : bits.afterHeader(next);
      continue;
    }
    if (!isPastEnd && at >= 8 * end) {
      isPastEnd = true;
      yield EDGE;
    }
    const { content, lastByte } = decodeBlock(bits, at);
    if (content.length > 0) yield content;
    at = bits.find([BLOCK_MARK, END_MARK], 8 * lastByte + 1, 8 * lastByte + 9);
    if (at === undefined) throw new Error(`its block before byte ${lastByte} has no proper end`);
  }
}

function decodeBlock(bits: Bits, at: number): { content: Buffer; lastByte: number } {
  let position = 0;
  const content = bunzip.loaded.decodeBlock(
    {
      // The real header may be far away. This one allows blocks of every size.
      read: (header) => header.write('BZh9'),
      seek: (byte) => (position = byte),
      readByte: () => bits.byte(position++),
    },
    at,
  );
  return { content, lastByte: position - 1 };
}

class Bits {
  readonly #source: ByteSource;
  #page: Buffer = Buffer.alloc(0);
  #pageStart = 0;

  constructor(source: ByteSource) {
    this.#source = source;
  }

  byte(position: number): number {
    return this.#page[position - this.#pageStart] ?? this.#turnTo(position);
  }

  afterHeader(position: number): number {
    const codes = [0, 1, 2, 3].map((i) => this.byte(position + i));
    if (/^BZh[1-9]/.test(String.fromCharCode(...codes))) return 8 * (position + HEADER_BYTES);
    throw new Error(`no bzip2 stream starts at byte ${position}`);
  }

  hasMark(at: number, mark: number): boolean {
    return (
      this.#read24(at) === Math.floor(mark / 2 ** 24) && this.#read24(at + 24) === mark % 2 ** 24
    );
  }

  find(marks: readonly number[], from: number, to: number): number | undefined {
    const last = Math.min(to - 1, 8 * this.#source.size - ENDING_BITS);
    for (let at = from; at <= last; at++) {
      for (const mark of marks) if (this.hasMark(at, mark)) return at;
    }
    return undefined;
  }

  #read24(at: number): number {
    const first = Math.floor(at / 8);
    let word = 0;
    for (let i = 0; i < 4; i++) word = (word << 8) | this.byte(first + i);
    return (word << (at % 8)) >>> 8;
  }

  #turnTo(position: number): number {
    if (position >= this.#source.size) throw new Error('it ends early');
    // The search for a mark steps back a little.
    this.#pageStart = Math.max(0, position - 16);
    this.#page = this.#source.read(this.#pageStart, position + PAGE_BYTES);
    return this.#page[position - this.#pageStart]!;
  }
}
