// Values of 64 bits are handled as two words of 32, the low one first, so that none is a BigInt.

export function setLong(words: Int32Array, index: number, integer: number): void {
  // Storing a number in an Int32Array keeps its low 32 bits.
  words[2 * index] = integer;
  words[2 * index + 1] = Math.floor(integer / 2 ** 32);
}

export function longWords(integers: Float64Array): Int32Array {
  const words = new Int32Array(2 * integers.length);
  for (let i = 0; i < integers.length; i++) setLong(words, i, integers[i]!);
  return words;
}

export function wordsOf({ buffer, byteOffset, length }: Float64Array | BigInt64Array): Int32Array {
  return new Int32Array(buffer, byteOffset, 2 * length);
}

export function doublesOf({ buffer, byteOffset, length }: Int32Array): Float64Array {
  return new Float64Array(buffer, byteOffset, length / 2);
}

export function lowWords(words: Int32Array): Int32Array {
  const low = new Int32Array(words.length / 2);
  for (let i = 0; i < low.length; i++) low[i] = words[2 * i]!;
  return low;
}

/** Each integer in `length` bytes, the highest first, as a decimal is stored. */
export function bigEndian(words: Int32Array, length: number): Uint8Array {
  const from = bytesOf(words);
  const bytes = new Uint8Array((words.length / 2) * length);
  for (let start = 0, at = 0; at < bytes.length; start += 8) {
    const sign = from[start + 7]! < 0x80 ? 0 : 0xff;
    for (let byte = length - 1; byte >= 0; byte--)
      bytes[at++] = byte < 8 ? from[start + byte]! : sign;
  }
  return bytes;
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
