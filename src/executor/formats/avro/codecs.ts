import { crc32, inflateRawSync } from 'node:zlib';
import { FileError } from '../../../base/support/errors.ts';
import { bzip2Content } from '../compression/bzip2/content.ts';
import { EDGE } from '../compression/content.ts';
import { unpackZstd } from '../compression/zstd.ts';
import { checkedLength, joinWithinLimit, MAX_RECORD_BYTES, tooLarge } from '../limits.ts';
import { inMemory } from '../open-file.ts';
import { ThriftReader } from '../parquet/metadata/thrift.ts';
import { decompressSnappy } from '../parquet/pages/snappy.ts';
import { decompressXz } from './xz/stream.ts';

/** Gives nothing for a block that passes the limit. */
type Unpack = (block: Buffer) => Buffer | undefined;

const CHECKSUM_BYTES = 4;

const UNPACKERS = new Map<string, Unpack>([
  ['null', (block) => block],
  ['deflate', inflateBlock],
  ['snappy', unpackSnappyBlock],
  ['zstandard', (block) => joinWithinLimit(unpackZstd([block]))],
  ['bzip2', (block) => joinWithinLimit(unpackBzip2(block))],
  ['xz', (block) => decompressXz(block, MAX_RECORD_BYTES)],
]);

export function unpackerOf(codec: string, path: string): (block: Buffer) => Buffer {
  const unpack = UNPACKERS.get(codec);
  if (!unpack) {
    throw new FileError(
      `${path} is compressed with ${codec.slice(0, 80)}, which cannot be read. ` +
        'Write it with deflate, snappy, zstandard, bzip2 or xz.',
    );
  }
  return (block) => {
    const plain = unpack(block);
    if (!plain) throw tooLarge(path, 'a block', 'Write it with a smaller sync interval.');
    return plain;
  };
}

function inflateBlock(block: Buffer): Buffer | undefined {
  try {
    return inflateRawSync(block, { maxOutputLength: MAX_RECORD_BYTES, chunkSize: 128 * 1024 });
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function unpackSnappyBlock(block: Buffer): Buffer {
  const packed = block.subarray(0, -CHECKSUM_BYTES);
  const length = checkedLength(new ThriftReader(packed).varint());
  // The decoder's memory is reused by any other scan that runs between two batches of this one.
  const plain = Buffer.from(decompressSnappy(packed, length));
  if (crc32(plain) === block.readUInt32BE(packed.length)) return plain;
  throw new Error('the checksum of a block does not match');
}

function* unpackBzip2(block: Buffer): Generator<Buffer> {
  for (const chunk of bzip2Content(inMemory(block), { start: 0, end: block.length })) {
    if (chunk !== EDGE) yield chunk;
  }
}
