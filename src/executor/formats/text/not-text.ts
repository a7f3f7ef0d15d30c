/* eslint-disable no-control-regex -- Signatures are made of control characters. */
import { FileError } from '../../../base/support/errors.ts';
import { kindOf, refusal } from '../file-kinds.ts';
import type { Charset } from './charsets.ts';
import type { DecodingOptions } from './options.ts';

type Signature = readonly [start: RegExp, explanation: string];

const unmarked = (encoding: string): string =>
  `looks like UTF-16 with no byte-order mark. Pass { encoding: '${encoding}' }, or ` +
  "{ invalidBytes: 'replace' } to read it as it is.";

const UTF_32: Signature = [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, 'is UTF-32. Convert it to UTF-8.'];

/** Starts that are very unlike text, but prove nothing. */
const SUSPECT_STARTS: readonly Signature[] = [
  UTF_32,
  // Two lengths that are small, and not zero.
  [
    /^(\0(?!\0{3})[\0-\x04][^]{2}){2}/,
    "looks like LZ4 in Hadoop's framing. Pass { compression: 'lz4' }, or { invalidBytes: 'replace' } to read it as it is.",
  ],
  [/^([^\0]\0){4}/, unmarked('utf-16le')],
  [/^(\0[^\0]){4}/, unmarked('utf-16be')],
];

/**
 * Throws if the first bytes of a file's content show that it is not text in this charset. Some
 * other formats would decode without an error, into nonsense.
 */
export function checkIsText(
  path: string,
  head: Buffer,
  { unitBytes }: Charset,
  { compression, invalidBytes }: DecodingOptions,
): void {
  // A stated compression outranks what the name suggests.
  const kind = kindOf(head, compression ? '' : path);
  if (kind && !kind.compression) throw refusal(path, kind);
  if (kind && compression !== 'none') {
    throw new FileError(
      `${path} is compressed twice: inside, it is ${kind.name}. Decompress it once.`,
    );
  }
  if (invalidBytes === 'replace') return;
  const text = head.toString('latin1');
  const found = (unitBytes === 1 ? SUSPECT_STARTS : [UTF_32]).find(([start]) => start.test(text));
  if (found) throw new FileError(`${path} ${found[1]}`);
}
