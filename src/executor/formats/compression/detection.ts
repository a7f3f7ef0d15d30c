/*
 * Finds how a file of text is compressed: from the option, else from its first bytes, else from its
 * name. Files are cut into splits before any byte is read, so a file whose name says nothing may
 * turn out to be one stream with several splits. Its first split then reads all of it.
 */
/* eslint-disable no-control-regex -- Signatures are made of control characters. */
import { FileError } from '../../../base/support/errors.ts';
import { kindOf, refusal, SIGNATURE_BYTES } from '../file-kinds.ts';
import type { OpenFile } from '../open-file.ts';
import { CODECS, PLAIN, type Codec, type Compression } from './codecs.ts';

export const CODEC_OF: Readonly<Record<Compression, Codec>> = {
  gzip: CODECS.gz,
  deflate: CODECS.deflate,
  bzip2: CODECS.bz2,
  zstd: CODECS.zst,
  snappy: CODECS.snappy,
  lz4: CODECS.lz4,
  none: PLAIN,
};

const BY_SUFFIX = new Map<string, Compression>([
  ['gz', 'gzip'],
  ['deflate', 'deflate'],
  ['bz2', 'bzip2'],
  ['zst', 'zstd'],
  ['snappy', 'snappy'],
  ['hsnappy', 'snappy'],
  ['lz4', 'lz4'],
]);

/** Two lengths of at most 256 MiB. */
const HADOOP_FRAME = /^[\0-\x10][^]{3}[\0-\x10]/;
const GZIP_OR_ZLIB = /^(\x1f\x8b|[\x08\x18\x28\x38\x48\x58\x68\x78])/;

/** The least that a file must start with, to be tried with a codec. */
const POSSIBLE_STARTS: Readonly<Record<Compression, RegExp>> = {
  gzip: GZIP_OR_ZLIB,
  deflate: GZIP_OR_ZLIB,
  bzip2: /^BZh/,
  zstd: /^(\x28\xb5|[\x50-\x5f]\x2a)/,
  snappy: HADOOP_FRAME,
  lz4: HADOOP_FRAME,
  none: /^/,
};

/** A shorter file shows too little to be called anything but damaged. */
const FEWEST_TELLING_BYTES = 5;

export function compressionByName(path: string): Compression {
  return BY_SUFFIX.get(path.slice(path.lastIndexOf('.') + 1).toLowerCase()) ?? 'none';
}

/** Loads every codec that `compressionOf` may choose, since a task cannot wait once it is reading. */
export async function loadCodecs(path: string, stated: Compression | undefined): Promise<void> {
  const possible: Compression[] = stated ? [stated] : [compressionByName(path), 'gzip', 'zstd'];
  for (const compression of possible) await CODEC_OF[compression].load?.();
}

export function compressionOf(file: OpenFile, stated: Compression | undefined): Compression {
  if (stated === 'none') return stated;
  const head = file.read(0, SIGNATURE_BYTES);
  const kind = kindOf(head, file.path);
  const chosen = stated ?? kind?.compression ?? compressionByName(file.path);
  if (chosen === 'none' || head.length < FEWEST_TELLING_BYTES) return chosen;
  if (kind?.compression === chosen) return chosen;
  if (kind && !kind.compression) throw refusal(file.path, kind);
  if (POSSIBLE_STARTS[chosen].test(head.toString('latin1'))) return chosen;

  const framing =
    POSSIBLE_STARTS[chosen] === HADOOP_FRAME ? ' in any framing that can be read' : '';
  throw new FileError(
    `${file.path} is not compressed with ${chosen}${framing}, as ` +
      `${stated ? 'the compression option' : 'its name'} says. ` +
      (kind
        ? `It is ${kind.name}: leave the option out.`
        : "If it is plain text, pass { compression: 'none' }. Otherwise decompress it first."),
  );
}
