import type { Flow, Operator } from '../../operators/flow.ts';
import { fileReader } from '../file-reader.ts';
import type { OpenFile } from '../open-file.ts';
import type { FileSplit } from '../../../data/files/splits.ts';
import type { ByteRange } from '../../../base/store/object-store.ts';
import { FileError } from '../../../base/support/errors.ts';
import { show } from '../../../base/support/show.ts';
import { PLAIN, wholeContent, type Codec } from '../compression/codecs.ts';
import { CODEC_OF, compressionOf, loadCodecs } from '../compression/detection.ts';
import { SIGNATURE_BYTES } from '../file-kinds.ts';
import { tooLarge } from '../limits.ts';
import { byteOrderMark, charsetNamed, loadCharset, type Charset } from './charsets.ts';
import { delimiterEnds } from './delimiter.ts';
import { lineEnds, ownedBytes, type RecordEnds, type Stretch } from './line-edges.ts';
import { checkIsText } from './not-text.ts';
import type { DecodingOptions, TextFileOptions } from './options.ts';
import { afterLines, linesOf, Pieces, type Cutter } from './pieces.ts';

/**
 * Finding a line's number for an error means reading the file again from its top, which we do only
 * up to this size.
 */
const MAX_RECOUNTED_BYTES = 256 * 2 ** 20;
const CONTEXT_BYTES = 24;

/** Makes an operator of a format whose files are text. `name` is what they should be. */
export function textualReader<Split extends FileSplit>(
  name: string,
  options: TextFileOptions,
  read: (reader: TextReader, split: Split) => Flow,
): Operator {
  return fileReader<Split>({
    name,
    takes: 'text',
    load: (split) => loadForText(split, options),
    read(file, split) {
      const reader = new TextReader(file, options);
      if (reader.canSplit) return read(reader, split);
      return split.start === 0 ? read(reader, { ...split, ...reader.whole }) : [];
    },
  });
}

export async function loadForText({ address }: FileSplit, options: DecodingOptions): Promise<void> {
  await loadCodecs(address, options.compression);
  await loadCharset(options.encoding);
}

/** A file as text, whatever its compression and encoding. */
export class TextReader {
  readonly path: string;
  readonly whole: ByteRange;
  /** If not, the file's first split must read all of it, and the others nothing. */
  readonly canSplit: boolean;
  readonly #file: OpenFile;
  readonly #options: TextFileOptions;
  readonly #codec: Codec;
  readonly #charset: Charset;
  readonly #markBytes: number;
  readonly #ends: RecordEnds;

  constructor(file: OpenFile, options: TextFileOptions) {
    this.path = file.path;
    this.whole = { start: 0, end: file.size };
    this.#file = file;
    this.#options = options;
    this.#codec = CODEC_OF[compressionOf(file, options.compression)];
    const signature = firstBytes(wholeContent(this.#codec, file));
    const { mark, charset = charsetNamed(options.encoding) } = byteOrderMark(signature) ?? {};
    this.#charset = charset;
    this.#markBytes = mark?.length ?? 0;
    checkIsText(file.path, signature, charset, options);

    const { delimiter } = options;
    const ends = delimiter === undefined ? lineEnds(charset) : delimiterEnds(delimiter, charset);
    this.#ends = ends ?? lineEnds(charset);
    // In a compressed file, only the first split knows where the units of UTF-16 begin.
    const isAligned = this.#codec === PLAIN || charset.unitBytes === 1;
    this.canSplit = this.#codec.canSplit && isAligned && ends !== undefined;
  }

  /** The text of the lines that a range owns, in pieces that each end where `cutter` allows. */
  *pieces(range: ByteRange, cutter: Cutter = afterLines): Generator<string> {
    const charset = this.#charset;
    const own = this.#aligned(range);
    const stretches = ownedBytes(
      this.#codec.content(this.#file, own),
      charset,
      own.start === 0,
      this.#ends,
    );
    const tooLong = (): Error =>
      tooLarge(this.path, 'a line', 'Break the line up, or read the file with binaryRecords.');
    for (const piece of new Pieces((bytes) => cutter(bytes, charset), tooLong).of(stretches)) {
      const skipped = own.start === 0 && piece.offset === 0 ? this.#markBytes : 0;
      yield charset.decode(piece.bytes.subarray(skipped), (at) => {
        if (this.#options.invalidBytes !== 'replace') throw this.#invalid(own, piece, skipped + at);
      });
    }
  }

  /**
   * Names the file and line for an error message. `index` counts from 0 at the range's first line.
   */
  location({ start }: ByteRange, index: number): string {
    if (start > MAX_RECOUNTED_BYTES) return `${this.path}, line ${index + 1} after byte ${start}`;
    let line = index + 1;
    if (start > 0)
      for (const text of this.pieces({ start: 0, end: start })) line += linesOf(text).length;
    return `${this.path}, line ${line}`;
  }

  /** Aligns a range to UTF-16 units. */
  #aligned({ start, end }: ByteRange): ByteRange {
    if (this.#charset.unitBytes === 1 || this.#codec !== PLAIN) return { start, end };
    return { start: start + (start % 2), end: end + (end % 2) };
  }

  #invalid({ start }: ByteRange, { bytes, offset }: Stretch, at: number): FileError {
    const location =
      this.#codec === PLAIN
        ? `byte ${start + offset + at}`
        : `byte ${offset + at} of what is compressed from byte ${start} on`;
    const around = bytes.subarray(Math.max(0, at - CONTEXT_BYTES), at + CONTEXT_BYTES);
    return new FileError(
      `${this.path} is not ${this.#charset.name} text, at ${location}, in ` +
        `${show(this.#charset.decode(around, () => {}))}. Name its encoding, as in ` +
        "{ encoding: 'windows-1252' }, or pass { invalidBytes: 'replace' } to read on.",
    );
  }
}

function firstBytes(chunks: Iterable<Buffer>): Buffer {
  let bytes = Buffer.alloc(0);
  for (const chunk of chunks) {
    bytes = Buffer.concat([bytes, chunk.subarray(0, SIGNATURE_BYTES)]);
    if (bytes.length >= SIGNATURE_BYTES) break;
  }
  return bytes;
}
