import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { lz4, zstdDecoder } from '../../libraries.ts';
import { decompressSnappy } from './snappy.ts';

const MIN_CHUNK_BYTES = 64;

const CODECS = {
  UNCOMPRESSED: (bytes) => bytes,
  SNAPPY: decompressSnappy,
  GZIP: (bytes, length) => gunzipSync(bytes, zlibSizes(length)),
  BROTLI: (bytes, length) => brotliDecompressSync(bytes, zlibSizes(length)),
  ZSTD: (bytes, length) => zstdDecoder.loaded.decode(bytes, length),
  LZ4: (bytes, length) => lz4.loaded.decompressLz4(bytes, length),
  LZ4_RAW: (bytes, length) => lz4.loaded.decompressLz4Raw(bytes, length),
} satisfies Record<string, (bytes: Buffer, length: number) => Uint8Array>;

export type Codec = keyof typeof CODECS;

export function isKnownCodec(name: string): name is Codec {
  return Object.hasOwn(CODECS, name);
}

/** The result may be overwritten by the next call. */
export function decompress(codec: Codec, bytes: Buffer, length: number): Uint8Array {
  // Some writers store nothing at all for a page that has only nulls.
  if (length === 0) return new Uint8Array(0);
  const plain = CODECS[codec](bytes, length);
  if (plain.length !== length) throw new Error('a page is not as long as its header says');
  return plain;
}

/** One chunk that holds the whole page spares zlib from joining many. */
function zlibSizes(length: number): { maxOutputLength: number; chunkSize: number } {
  return { maxOutputLength: length + 1, chunkSize: length + MIN_CHUNK_BYTES };
}
