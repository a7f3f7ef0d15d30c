/*
 * Snappy itself has only blocks, and files wrap those in one of three ways:
 *
 *   Hadoop        hadoop-blocks.ts
 *   snappy-java   a header of 16 bytes, then blocks that each follow their length
 *   the stream    Snappy's own framing: chunks with a type, a length and a checksum
 */
/* eslint-disable no-control-regex -- Signatures are made of control characters. */
import { ByteCursor } from '../byte-cursor.ts';
import { checkedLength } from '../limits.ts';
import { decompressSnappy } from '../parquet/pages/snappy.ts';
import { unpackFrames } from './hadoop-blocks.ts';

const STREAM_START = /^\xff\x06\0\0sNaPpY/;
const JAVA_START = /^\x82SNAPPY\0/;
const JAVA_HEADER_BYTES = 16;
/** The header's first four bytes, where a length is expected: files may be joined end to end. */
const JAVA_HEADER = 0x82534e41 | 0;
const HADOOP_HEADER_BYTES = 8;

const CHUNK_TYPES = { compressed: 0, stored: 1, firstSkippable: 0x80 };
const CHECKSUM_BYTES = 4;

/** Takes a file's first bytes, read as Latin-1. */
export function isFramedSnappy(start: string): boolean {
  if (STREAM_START.test(start) || JAVA_START.test(start)) return true;
  // Hadoop's frames have no signature, but the first states its length twice.
  if (!/^\0[^]{3}\0[^]{4}/.test(start)) return false;
  const bytes = Buffer.from(start, 'latin1');
  const [length, blockLength] = [bytes.readInt32BE(0), bytes.readInt32BE(4)];
  return (
    length > 0 && blockLength > 0 && length === plainLength(bytes.subarray(HADOOP_HEADER_BYTES))
  );
}

export function unpackSnappy(chunks: Iterable<Buffer>): Iterable<Buffer> {
  const cursor = new ByteCursor(chunks);
  const start = cursor.peek(JAVA_HEADER_BYTES).toString('latin1');
  if (STREAM_START.test(start)) return unpackStream(cursor);
  return JAVA_START.test(start)
    ? unpackJava(cursor)
    : unpackFrames(cursor, plainLength, unpackBlock);
}

function* unpackJava(cursor: ByteCursor): Generator<Buffer> {
  while (!cursor.isAtEnd) {
    const length = cursor.int32();
    const block = cursor.take(length === JAVA_HEADER ? JAVA_HEADER_BYTES - 4 : length);
    if (length !== JAVA_HEADER && plainLength(block) > 0) yield unpackBlock(block);
  }
}

function* unpackStream(cursor: ByteCursor): Generator<Buffer> {
  while (!cursor.isAtEnd) {
    const header = cursor.take(4);
    const type = header[0]!;
    const chunk = cursor.take(header.readUIntLE(1, 3));
    if (type >= CHUNK_TYPES.firstSkippable) continue;
    if (type > CHUNK_TYPES.stored) throw new Error(`a chunk has the unknown type ${type}`);
    const data = chunk.subarray(CHECKSUM_BYTES);
    const plain = type === CHUNK_TYPES.compressed ? unpackBlock(data) : data;
    if (maskedCrc32c(plain) !== chunk.readUInt32LE()) throw new Error('a checksum does not match');
    if (plain.length > 0) yield plain;
  }
}

/** The kernel's result is copied, since its next call overwrites it. */
function unpackBlock(block: Buffer): Buffer {
  return Buffer.from(decompressSnappy(block, checkedLength(plainLength(block))));
}

/** A block starts with its uncompressed length, as a varint. */
function plainLength(block: Buffer): number {
  let length = 0;
  for (const [i, byte] of block.subarray(0, 5).entries()) {
    length += (byte & 0x7f) * 2 ** (7 * i);
    if (byte < 0x80) break;
  }
  return length;
}

let crcTable: Int32Array | undefined;

/** Castagnoli's CRC, which Node lacks, rotated and offset as the framing asks. */
function maskedCrc32c(bytes: Buffer): number {
  const table = (crcTable ??= Int32Array.from({ length: 256 }, (_, crc) => {
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
    return crc;
  }));
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]!) & 0xff]! ^ (crc >>> 8);
  crc = ~crc;
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
}
