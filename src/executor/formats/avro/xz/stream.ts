/*
 * An xz stream is a header, blocks, an index and a footer. A block is a header, chunks of LZMA2, and
 * a checksum of what they hold. Avro's writers use no filter but LZMA2, so no other is read.
 *
 * The libraries for xz are native addons or have only an async interface, so the decoder is here.
 */
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { ThriftReader } from '../../parquet/metadata/thrift.ts';
import { invalid, Lzma } from './lzma.ts';

/** A chunk's first byte. From `lzma` on, its bits 5 and 6 tell what is reset. */
const CONTROL = { end: 0, firstStored: 1, stored: 2, lzma: 0x80 };
const RESETS = { state: 1, properties: 2, dictionary: 3 };
const MAGIC = Buffer.from('\xfd7zXZ\0', 'latin1');
const HEADER_BYTES = 12;
const LZMA2_FILTER = 0x21;
const CRC64_POLYNOMIAL = { high: 0xc96c5795, low: 0xd7870f42 };

/** By the id in the stream's header. */
const CHECKSUMS = new Map<number, (bytes: Buffer) => Buffer>([
  [0, () => Buffer.alloc(0)],
  [1, (bytes) => littleEndian(crc32(bytes))],
  [4, crc64],
  [10, (bytes) => createHash('sha256').update(bytes).digest()],
]);

interface Chunk {
  readonly control: number;
  readonly plainLength: number;
  readonly properties: number | undefined;
  readonly bytes: Buffer;
}

/** It gives nothing if the result would be longer than `limit`. */
export function decompressXz(stream: Buffer, limit: number): Buffer | undefined {
  const reader = new ThriftReader(stream);
  const take = (length: number): Buffer => stream.subarray(reader.advance(length), reader.at);
  const header = take(HEADER_BYTES);
  const checksumOf = CHECKSUMS.get(header.readUInt16BE(MAGIC.length));
  if (!header.subarray(0, MAGIC.length).equals(MAGIC) || !checksumOf) invalid();

  const blocks: Buffer[] = [];
  // The index starts with a zero, where a block has the length of its header.
  for (let room = limit, words; (words = reader.byte()) !== 0;) {
    checkFilters(new ThriftReader(take(4 * words + 3)));
    const chunks: Chunk[] = [];
    for (let control; (control = reader.byte()) !== CONTROL.end;) {
      if (control > CONTROL.stored && control < CONTROL.lzma) invalid();
      const isStored = control < CONTROL.lzma;
      const plainLength = (isStored ? 0 : (control & 31) << 16) + take(2).readUInt16BE() + 1;
      if ((room -= plainLength) < 0) return undefined;
      const length = isStored ? plainLength : take(2).readUInt16BE() + 1;
      const properties = resetsOf(control) >= RESETS.properties ? reader.byte() : undefined;
      chunks.push({ control, plainLength, properties, bytes: take(length) });
    }
    take(-reader.at & 3);
    const block = decodeChunks(chunks);
    const checksum = checksumOf(block);
    if (!take(checksum.length).equals(checksum)) invalid();
    blocks.push(block);
  }
  if (reader.varint() !== blocks.length) invalid();
  return Buffer.concat(blocks);
}

function checkFilters(header: ThriftReader): void {
  const flags = header.byte();
  // The block's two lengths are optional.
  for (const bit of [0x40, 0x80]) if (flags & bit) header.varint();
  if ((flags & 3) !== 0 || header.varint() !== LZMA2_FILTER) invalid();
}

function decodeChunks(chunks: readonly Chunk[]): Buffer {
  const lzma = new Lzma(Buffer.alloc(chunks.reduce((sum, chunk) => sum + chunk.plainLength, 0)));
  for (const { control, plainLength, properties, bytes } of chunks) {
    if (control === CONTROL.firstStored || resetsOf(control) === RESETS.dictionary) {
      lzma.resetDictionary();
    }
    if (resetsOf(control) >= RESETS.state) lzma.resetState(properties);
    if (control < CONTROL.lzma) lzma.store(bytes);
    else lzma.decode(bytes, plainLength);
  }
  return lzma.output;
}

function resetsOf(control: number): number {
  return (control >> 5) & 3;
}

let crc64Table: Int32Array | undefined;

/** The 64 bits are kept as two halves, since BigInts would take longer than decompressing does. */
function crc64(bytes: Buffer): Buffer {
  const table = (crc64Table ??= makeCrc64Table());
  let [low, high] = [-1, -1];
  for (let i = 0; i < bytes.length; i++) {
    const at = 2 * ((low ^ bytes[i]!) & 0xff);
    low = ((low >>> 8) | (high << 24)) ^ table[at]!;
    high = (high >>> 8) ^ table[at + 1]!;
  }
  return littleEndian(~low, ~high);
}

function makeCrc64Table(): Int32Array {
  const table = new Int32Array(2 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let [low, high] = [byte, 0];
    for (let bit = 0; bit < 8; bit++) {
      const mask = -(low & 1);
      low = ((low >>> 1) | (high << 31)) ^ (CRC64_POLYNOMIAL.low & mask);
      high = (high >>> 1) ^ (CRC64_POLYNOMIAL.high & mask);
    }
    table.set([low, high], 2 * byte);
  }
  return table;
}

function littleEndian(...words: number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  words.forEach((word, i) => bytes.writeInt32LE(word | 0, 4 * i));
  return bytes;
}
