import type { ByteSource } from '../open-file.ts';
import type { ByteRange } from '../../../base/store/object-store.ts';
import { blockCodecs, zstdDecoder } from '../libraries.ts';
import { bzip2Content } from './bzip2/content.ts';
import { EDGE, type Content } from './content.ts';
import { unpackLz4 } from './hadoop-blocks.ts';
import { inflate, loadInflate } from './inflate.ts';
import { unpackSnappy } from './snappy.ts';
import { unpackZstd } from './zstd.ts';

/** The codecs that text can be read in. LZ4 must have Hadoop's framing. */
export type Compression = 'gzip' | 'deflate' | 'bzip2' | 'zstd' | 'snappy' | 'lz4' | 'none';

/** Decompresses a file, or a split of one if the format allows. */
export interface Codec {
  readonly canSplit: boolean;
  readonly load?: () => Promise<void>;
  content(source: ByteSource, range: ByteRange): Content;
}

/**
 * This many bytes past a split's end are fetched with it, since its last record usually ends within
 * them.
 */
const TAIL_BYTES = 16 * 1024;

export const PLAIN: Codec = {
  canSplit: true,
  *content(source, { start, end }) {
    let left = end - start;
    for (const chunk of source.chunks(start, end + TAIL_BYTES)) {
      if (left > 0) yield chunk.subarray(0, left);
      if (left >= 0 && left < chunk.length) yield EDGE;
      if (left < chunk.length) yield chunk.subarray(Math.max(0, left));
      left -= chunk.length;
    }
  },
};

function stream(
  load: Codec['load'],
  unpack: (chunks: Iterable<Buffer>) => Iterable<Buffer>,
): Codec {
  return {
    canSplit: false,
    load,
    content: (source, { start }) => (start === 0 ? unpack(source.chunks(0)) : []),
  };
}

export const CODECS = {
  gz: stream(loadInflate, inflate),
  deflate: stream(loadInflate, inflate),
  zst: stream(zstdDecoder.load, unpackZstd),
  snappy: stream(undefined, unpackSnappy),
  lz4: stream(blockCodecs.load, unpackLz4),
  bz2: { canSplit: true, content: bzip2Content },
} satisfies Record<string, Codec>;

export function* wholeContent(codec: Codec, source: ByteSource): Generator<Buffer> {
  if (source.size === 0) return;
  for (const chunk of codec.content(source, { start: 0, end: source.size })) {
    if (chunk !== EDGE) yield chunk;
  }
}
