// Hadoop wraps Snappy and LZ4 in frames: the uncompressed length, then length-prefixed blocks that
// add up to it.
import { asBuffer } from '../../../base/store/payload.ts';
import { ByteCursor } from '../byte-cursor.ts';
import { blockCodecs } from '../libraries.ts';
import { checkedLength } from '../limits.ts';

export function unpackLz4(chunks: Iterable<Buffer>): Iterable<Buffer> {
  return unpackFrames(new ByteCursor(chunks), lz4Length, blockCodecs.loaded.decompressLz4Raw);
}

export function* unpackFrames(
  cursor: ByteCursor,
  plainLength: (block: Buffer) => number,
  unpack: (block: Buffer, length: number) => Uint8Array,
): Generator<Buffer> {
  while (!cursor.isAtEnd) {
    for (let left = checkedLength(cursor.int32()); left > 0;) {
      const block = cursor.take(cursor.int32());
      const length = plainLength(block);
      if (!(length > 0 && length <= left)) throw new Error('a block does not fit its frame');
      left -= length;
      yield asBuffer(unpack(block, length));
    }
  }
}

/**
 * An LZ4 block does not state its uncompressed length, so we add up its runs of literals and the
 * matches between them.
 */
function lz4Length(block: Buffer): number {
  const [OFFSET_BYTES, SHORTEST_MATCH] = [2, 4];
  let at = 0;
  const extended = (count: number): number => {
    for (let more = count === 15; more; more = block[at++] === 255) count += block.readUInt8(at);
    return count;
  };
  for (let length = 0; ;) {
    const token = block.readUInt8(at++);
    const literals = extended(token >> 4);
    length += literals;
    if ((at += literals) === block.length) return length;
    at += OFFSET_BYTES;
    length += extended(token & 15) + SHORTEST_MATCH;
  }
}
