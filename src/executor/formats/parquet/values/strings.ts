// Making a string from bytes is a call into Node, which costs more than a short string's bytes do.
// So neighbouring values are decoded as one text, and those that are ASCII are cut out of it.
import { isAscii, isUtf8 } from 'node:buffer';
import type { Converter } from './converter.ts';

/** A string that is cut from a text keeps that text alive, so the texts are short. */
const MAX_TEXT_BYTES = 2048;

export const STRINGS: Converter = {
  kind: 'string',
  convert(stored, { indexes, slots, count }, out) {
    const { bytes } = stored;
    for (let i = 0; i < count;) {
      const origin = stored.start(indexes[i]!);
      let next = i + 1;
      while (
        next < count &&
        indexes[next] === indexes[next - 1]! + 1 &&
        stored.end(indexes[next]!) - origin <= MAX_TEXT_BYTES
      ) {
        next++;
      }
      const textEnd = stored.end(indexes[next - 1]!);
      if (next === i + 1) {
        out[slots[i++]!] = decodeText(bytes, origin, textEnd);
        continue;
      }
      const text = bytes.toString('latin1', origin, textEnd);
      const isAllAscii = isAscii(
        new Uint8Array(bytes.buffer, bytes.byteOffset + origin, text.length),
      );
      for (; i < next; i++) {
        const start = stored.start(indexes[i]!);
        const end = stored.end(indexes[i]!);
        out[slots[i]!] =
          isAllAscii || isAsciiBetween(bytes, start, end)
            ? text.slice(start - origin, end - origin)
            : decodeText(bytes, start, end);
      }
    }
  },
};

export function decodeText(bytes: Buffer, start = 0, end = bytes.length): string {
  const text = bytes.toString('utf8', start, end);
  // Bytes that are not valid become U+FFFD, but a valid string may have that character too.
  if (!text.includes('\ufffd') || isUtf8(bytes.subarray(start, end))) return text;
  throw new Error('a string in it is not UTF-8');
}

export function uuidText(bytes: Buffer): string {
  const hex = bytes.toString('hex');
  const head = `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}`;
  return `${head}-${hex.slice(16, 20)}-${hex.slice(20, 32)}`;
}

/**
 * V8 keeps one copy of each property name, and compares two such strings by their addresses. This
 * gives that copy, which makes `===` and lookups in a Map cheap.
 */
export function interned(text: string): string {
  return Object.keys({ [text]: 0 })[0]!;
}

function isAsciiBetween(bytes: Buffer, start: number, end: number): boolean {
  while (start < end && bytes[start]! < 0x80) start++;
  return start === end;
}
