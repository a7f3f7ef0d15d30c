import { FileError } from '../../../../base/support/errors.ts';
import { parquetParts } from '../../libraries.ts';
import { MAX_RECORD_BYTES, tooLarge } from '../../limits.ts';
import type { Chunk } from '../metadata/footer.ts';
import type { Leaf } from '../metadata/schema.ts';
import { isUpTo, ThriftReader, type ThriftStruct } from '../metadata/thrift.ts';
import { isKnownCodec, type Codec } from './codecs.ts';

/** Neighbouring pages of a chunk, as they were fetched. */
export interface Piece {
  readonly bytes: Buffer;
  /** The row of the group at which its first data page starts. */
  readonly firstRow: number;
}

/** A page whose header has been checked, and whose bytes are still as the file has them. */
export interface Page {
  readonly stored: Buffer;
  readonly codec: Codec;
  readonly plainLength: number;
  readonly checksum: number | undefined;
  readonly encoding: string;
  readonly entryCount: number;
  /** In version 2, the levels are never compressed, and the header gives their lengths. */
  readonly levelBytes: readonly [repetition: number, definition: number] | undefined;
  /** In version 1, the levels may have an encoding from before there were runs. */
  readonly areLevelsBitPacked: readonly [repetition: boolean, definition: boolean];
  /** It is unknown for most pages of a list, since their headers count entries and not rows. */
  readonly firstRow: number | undefined;
}

export interface ChunkPages {
  /** That of the file, for errors. */
  readonly path: string;
  readonly dictionary: Page | undefined;
  readonly pages: readonly Page[];
}

const [DATA_PAGE, INDEX_PAGE, DICTIONARY_PAGE, DATA_PAGE_V2] = [0, 1, 2, 3];
const BIT_PACKED = 4;
/** The encodings after BYTE_STREAM_SPLIT, by their numbers. */
const FIRST_UNKNOWN_ENCODING = 10;
const NEWER_ENCODINGS: Partial<Record<number, string>> = { 10: 'ALP' };

/** Reads the headers of the pages that were fetched of a chunk. */
export function listPages(leaf: Leaf, chunk: Chunk, pieces: readonly Piece[]): ChunkPages {
  const { path, codec } = chunk;
  if (chunk.isEncrypted) throw unsupported(leaf, path, 'is encrypted', 'Decrypt the file');
  if (!isKnownCodec(codec)) {
    throw unsupported(leaf, path, `is compressed with ${codec}`, 'Write it with Snappy or zstd');
  }
  const pages: Page[] = [];
  let dictionary: Page | undefined;
  let entriesLeft = chunk.entryCount;
  for (const piece of pieces) {
    const reader = new ThriftReader(piece.bytes);
    let firstRow: number | undefined = piece.firstRow;
    while (entriesLeft > 0 && reader.at < piece.bytes.length) {
      const header = reader.struct();
      const [, type, , length] = header;
      if (!isUpTo(piece.bytes.length - reader.at, length)) throw wrongHeader(leaf);
      const stored = piece.bytes.subarray(reader.advance(length), reader.at);
      if (type === INDEX_PAGE) continue;
      const page = pageOf(header, { leaf, path, codec, stored, firstRow });
      if (type === DICTIONARY_PAGE) {
        if (dictionary || page.entryCount > 8 * page.plainLength) throw wrongHeader(leaf);
        dictionary = page;
      } else if (page.entryCount > 0) {
        if ((entriesLeft -= page.entryCount) < 0) throw wrongHeader(leaf);
        pages.push(page);
        firstRow = leaf.repetition > 0 ? undefined : firstRow! + page.entryCount;
      }
    }
  }
  return { path, dictionary, pages };
}

interface PagePlace extends Pick<Page, 'codec' | 'stored' | 'firstRow'> {
  readonly leaf: Leaf;
  readonly path: string;
}

function pageOf(header: ThriftStruct, { leaf, path, codec, stored, firstRow }: PagePlace): Page {
  const [, type, plainLength, , checksum] = header as number[];
  const [, , , , , v1, , ofDictionary, v2] = header as (number[] | undefined)[];
  const [isV1, isV2] = [type === DATA_PAGE, type === DATA_PAGE_V2];
  const details = (isV1 ? v1 : isV2 ? v2 : type === DICTIONARY_PAGE && ofDictionary) || [];
  const [entryCount, encoding] = [details[1], details[isV2 ? 4 : 2]];
  const levelBytes = isV2 ? ([details[6]!, details[5]!] as const) : undefined;
  const isSound =
    isUpTo(Infinity, plainLength) &&
    isUpTo(Infinity, entryCount) &&
    isUpTo(Infinity, encoding) &&
    (!levelBytes || fitIn(Math.min(stored.length, plainLength), levelBytes));
  if (!isSound) throw wrongHeader(leaf);
  if (plainLength > MAX_RECORD_BYTES) {
    throw tooLarge(path, `a page in ${leaf.name}`, 'Write it again with smaller pages.');
  }
  if (encoding >= FIRST_UNKNOWN_ENCODING) {
    const name = NEWER_ENCODINGS[encoding] ?? `number ${encoding}`;
    throw unsupported(leaf, path, `has the encoding ${name}`, 'Write it with another');
  }
  return {
    stored,
    codec: isV2 && (details[7] as unknown) === false ? 'UNCOMPRESSED' : codec,
    plainLength,
    checksum,
    encoding: parquetParts.loaded.Encodings[encoding]!,
    entryCount,
    levelBytes,
    areLevelsBitPacked: [isV1 && details[4] === BIT_PACKED, isV1 && details[3] === BIT_PACKED],
    firstRow,
  };
}

function fitIn(room: number, [first, second]: readonly [number, number]): boolean {
  return isUpTo(room, first) && isUpTo(room - first, second);
}

function wrongHeader({ name }: Leaf): Error {
  return new Error(`a page of the column ${name} has a wrong header`);
}

function unsupported({ name }: Leaf, path: string, what: string, wayOut: string): FileError {
  return new FileError(
    `The column ${name} of ${path} ${what}, which Flashover cannot read. ` +
      `${wayOut}, or leave the column out with the columns option.`,
  );
}
