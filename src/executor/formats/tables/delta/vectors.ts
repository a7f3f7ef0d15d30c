// Where a Delta table keeps a file's deletion vector: in the log itself, or in a file beside the data.
import { unescape } from 'node:querystring';
import { uuidText } from '../../parquet/values/strings.ts';
import { countIn, countOrNothing, textIn, unsupported, type Unchecked } from '../faults.ts';
import type { Deletes } from '../model.ts';
import type { TableStore } from '../table-store.ts';

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';
const UUID_LENGTH = 20;
/** A stored vector has its length before it and its checksum after it. */
const FRAME_BYTES = 8;
/** A file of vectors starts with one byte for its version. */
const FIRST_OFFSET = 1;

export function vectorOf(descriptor: Unchecked, table: TableStore): Deletes {
  const storage = textIn(descriptor, 'storageType');
  const text = textIn(descriptor, 'pathOrInlineDv');
  const length = countIn(descriptor, 'sizeInBytes');
  if (storage === 'i') {
    return { kind: 'inlineVector', base64: decodeZ85(text).toString('base64', 0, length) };
  }
  if (storage !== 'u' && storage !== 'p') {
    throw unsupported(table.root, `deletion vectors of the storage type ${storage}`);
  }
  const address = table.addressOf(storage === 'p' ? unescape(text) : pathFromUuid(text));
  const offset = countOrNothing(descriptor.offset) ?? FIRST_OFFSET;
  return { kind: 'vector', file: { address, size: offset + length + FRAME_BYTES }, offset };
}

/** The text is the name of a folder, which may be empty, and then a UUID. */
function pathFromUuid(text: string): string {
  const name = `deletion_vector_${uuidText(decodeZ85(text.slice(-UUID_LENGTH)))}.bin`;
  return text.length > UUID_LENGTH ? `${text.slice(0, -UUID_LENGTH)}/${name}` : name;
}

/** Five digits in base 85 stand for four bytes. */
function decodeZ85(text: string): Buffer {
  const bytes = Buffer.alloc(4 * Math.ceil(text.length / 5));
  for (let i = 0; i < text.length; i += 5) {
    const digits = [...text.slice(i, i + 5)].map((digit) => Z85.indexOf(digit));
    const word = digits.reduce((sum, digit) => sum * Z85.length + digit);
    if (digits.length < 5 || digits.includes(-1) || word >= 2 ** 32) {
      throw new Error('a deletion vector is not in Z85');
    }
    bytes.writeUInt32BE(word, (4 * i) / 5);
  }
  return bytes;
}
