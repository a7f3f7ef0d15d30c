// Tells what a file is from its first bytes, so that one given to the wrong reader is refused by
// its real name. No signature here matches ordinary text.
/* eslint-disable no-control-regex -- Signatures are made of control characters. */
import { FileError } from '../../base/support/errors.ts';
import type { Compression } from './compression/codecs.ts';
import { isFramedSnappy } from './compression/snappy.ts';
import type { OpenFile } from './open-file.ts';

export interface FileKind {
  /** It completes "the file is …". */
  readonly name: string;
  readonly wayOut: string;
  /** Set if the readers of text can decompress it. */
  readonly compression?: Compression;
}

interface Signature extends FileKind {
  /** Matches the first bytes, read as Latin-1. */
  readonly start: Pick<RegExp, 'test'>;
  /** Matches the path, for a kind whose bytes do not tell enough. */
  readonly path?: RegExp;
}

/** A tar archive's signature is in its first block, which is this long. */
export const SIGNATURE_BYTES = 512;

/** The control characters that text has no use for. Hive separates fields with those from 1 to 3. */
const BINARY = /[\0\x04-\x08\x0e-\x1a]/;

/** For a signature that text could start with too: it counts only if binary data follows. */
function binary(start: RegExp): RegExp {
  return new RegExp(`^(?=[^]*${BINARY.source})(?:${start.source})`);
}

function readable(compression: Compression, start: Signature['start']): Signature {
  const wayOut = 'Decompress it or, if it holds text, read it with textFile, csvFile or jsonFile.';
  return { start, name: `compressed with ${compression}`, wayOut, compression };
}

function compressed(codec: string, start: RegExp): Signature {
  const wayOut = 'Decompress it, or compress it with gzip, bzip2 or zstd instead.';
  return { start, name: `compressed with ${codec}`, wayOut };
}

function archive(name: string, start: RegExp): Signature {
  return { start, name, wayOut: 'Unpack it, and read the files that it holds.' };
}

function readBy(method: string, name: string, start: RegExp): Signature {
  return { start, name, wayOut: `Read it with ${method}.` };
}

function table(name: string, start: RegExp): Signature {
  return {
    start,
    name,
    wayOut: 'Export it as Parquet or CSV, or take its bytes with binaryFiles.',
  };
}

/** The first that matches counts. */
const SIGNATURES: readonly Signature[] = [
  archive('a tar archive', /^[^]{257}ustar(\0| {2}\0)/),
  readable('gzip', /^\x1f\x8b\x08/),
  // A zstd file may start with a frame that is to be skipped.
  readable('zstd', /^(\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)/),
  readable('bzip2', /^BZh[1-9](1AY&SY|\x17rE8P\x90)/),
  readable('deflate', binary(/x[\x01\x9c\xda]/)),
  readable('snappy', { test: isFramedSnappy }),

  compressed('xz', /^\xfd7zXZ\0/),
  compressed('LZMA', /^\x5d\0\0[^]{2}(\xff{8}|[^]{5}\0{3})\0/),
  compressed('lzip', binary(/LZIP\x01/)),
  compressed('LZO', /^\x89LZO\0/),
  compressed("Unix's compress", /^\x1f\x9d/),
  compressed("LZ4, in the LZ4 tool's frames and not Hadoop's", /^(\x04\x22\x4d|\x02\x21\x4c)\x18/),
  compressed("LZ4, in lz4-java's framing and not Hadoop's", binary(/LZ4Block/)),
  { ...compressed('Brotli', binary(/[^]/)), path: /\.br$/i },

  table(
    'an Excel workbook',
    /^PK\x03\x04([^]{26}(\[Content_Types\]\.xml|_rels\/|docProps\/|xl\/))/,
  ),
  table('an OpenDocument file', /^PK\x03\x04[^]{26}mimetypeapplication\/vnd\.oasis/),
  archive('a zip archive', /^PK(\x03\x04|\x05\x06|\x07\x08)/),
  archive('a 7z archive', /^7z\xbc\xaf\x27\x1c/),
  archive('a RAR archive', /^Rar!\x1a\x07/),

  readBy('parquetFile', 'a Parquet file', /^PAR1\x15/),
  readBy('avroFile', 'an Avro file', binary(/Obj\x01/)),
  readBy('sequenceFile', 'a SequenceFile', /^SEQ[\x04-\x06]/),
  readBy('objectFile', 'an object file', /^[\x01-\x08]FLOBJ/),
  table('an encrypted Parquet file', /^PARE[^]{2}[\0-\x08]\0/),
  table('an ORC file', binary(/ORC([\x08\n]|[^]{2}[\0-\x07])/)),
  table('an RCFile', binary(/RCF\x01/)),
  table('an Arrow or Feather file', /^(ARROW1\0\0|FEA1\0)/),
  table('an Arrow stream', /^\xff{4}[^]{3}\0\x10\0\0\0/),
  table('an Excel 97 workbook or another old Office file', /^\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1/),
  table('a SQLite database', /^SQLite format 3\0/),
  table('a DuckDB database', /^[^]{8}DUCK[^]\0\0\0/),
  table('an HDF5 file', /^\x89HDF\r\n\x1a\n/),
  table('a NumPy array', /^\x93NUMPY/),
  table('a Python pickle', /^\x80[\x02-\x05]/),
  readBy('binaryFiles', 'a PDF document', /^%PDF-\d\.\d/),
  readBy('binaryFiles', 'a PNG image', /^\x89PNG\r\n/),
  readBy('binaryFiles', 'a JPEG image', /^\xff\xd8\xff/),
  readBy('binaryFiles', 'a GIF image', binary(/GIF8[79]a/)),
];

/** What other tools leave beside their data, under names that are not hidden. */
const SIDE_FILES: readonly Pick<Required<Signature>, 'path' | 'start'>[] = [
  // Athena describes the columns of each result in a Protocol Buffers message.
  { path: /\.metadata$/, start: binary(/[^]/) },
  // Hadoop's checksums.
  { path: /\.crc$/, start: /^crc\0/ },
  // Windows' thumbnails and folder settings, and Office's locks.
  { path: /\/(Thumbs\.db|desktop\.ini|~\$[^/]*)$/i, start: binary(/[^]/) },
];

export function kindOf(head: Buffer, path: string): FileKind | undefined {
  const text = head.toString('latin1');
  return SIGNATURES.find((kind) => kind.start.test(text) && (kind.path?.test(path) ?? true));
}

export function refusal(path: string, { name, wayOut }: FileKind): FileError {
  return new FileError(`${path} is ${name}. ${wayOut}`);
}

/** For a file that has no signature, and may be text. A very short one could be a stump of anything. */
export function textKindOf(head: Buffer): FileKind | undefined {
  const text = head.toString('latin1');
  const isText =
    /^(\xff\xfe|\xfe\xff)[^]{2}/.test(text) ||
    (!BINARY.test(text) && !/^(PAR1|SEQ|Obj\x01)?[^]{0,2}$/.test(text));
  if (!isText) return undefined;
  if (/^(\xef\xbb\xbf)?\s*[[{]/.test(text))
    return { name: 'JSON', wayOut: 'Read it with jsonFile.' };
  return { name: 'CSV or other text', wayOut: 'Read it with csvFile or textFile.' };
}

/** It reads nothing of a file whose name is not that of a side file. */
export function isSideFile(file: OpenFile): boolean {
  return SIDE_FILES.some(
    ({ path, start }) =>
      path.test(file.path) && start.test(file.read(0, SIGNATURE_BYTES).toString('latin1')),
  );
}
