import { gzipSync } from 'node:zlib';
import { zstdEncoder } from '../libraries.ts';
import type { SaveOptions } from '../save-options.ts';

/** Compresses a file piece by piece. The format must allow compressed pieces to be concatenated. */
export interface Compressor {
  readonly suffix: string;
  readonly load?: () => Promise<void>;
  readonly compress: (bytes: Uint8Array) => Uint8Array;
}

export const COMPRESSORS: Record<Required<SaveOptions>['compression'], Compressor> = {
  none: { suffix: '', compress: (bytes) => bytes },
  gzip: { suffix: '.gz', compress: (bytes) => gzipSync(bytes) },
  zstd: {
    suffix: '.zst',
    load: zstdEncoder.load,
    compress: (bytes) => zstdEncoder.loaded.compress(bytes),
  },
};
