// Tells whether files have the same schema, from a few KB of each and without parsing it.
import type { ByteRange } from '../../../base/store/object-store.ts';
import { asBuffer } from '../../../base/store/payload.ts';
import type { Storage } from '../../../base/store/storage.ts';
import { mapConcurrently } from '../../../base/support/concurrency.ts';
import { sha256 } from '../../../base/support/digest.ts';
import type { InputFile } from '../../../protocol/plan/driver-protocol.ts';
import { ThriftReader } from './metadata/thrift.ts';

export interface DigestedFile extends InputFile {
  readonly schemaDigest?: string | undefined;
}

/** The driver reads this many footers in a few round trips. More are shared among tasks. */
export const FOOTERS_AT_ONCE = 256;
const READS_IN_FLIGHT = 64;
export const TAIL_BYTES = 16 * 1024;
/** A footer starts with its schema, which takes some 30 bytes for each column. */
export const SCHEMA_BYTES = 64 * 1024;
/** The footer's length and "PAR1". */
const TRAILER_BYTES = 8;
const SCHEMA_FIELD = 2;

/** Adds the digests, unless the files are too many or there is nothing to compare. */
export async function withSchemaDigests(
  storage: Storage,
  files: readonly InputFile[],
): Promise<DigestedFile[]> {
  if (files.length < 2 || files.length > FOOTERS_AT_ONCE) return [...files];
  return mapConcurrently(files, READS_IN_FLIGHT, async (file) => {
    if (file.size === 0) return file;
    const { store, key } = await storage.locate(file.address);
    const read = async (range: ByteRange) => store.get(key, { range, version: file.version });
    try {
      const tail = await read(tailOf(file));
      const found = footerStartIn(tail, file);
      const schemaDigest = schemaDigestOf(found instanceof Uint8Array ? found : await read(found));
      return { ...file, schemaDigest };
    } catch {
      // A task will meet the same fault, and has the words and the retries for it.
      return file;
    }
  });
}

export function tailOf({ size }: InputFile): ByteRange {
  return { start: Math.max(0, size - TAIL_BYTES), end: size };
}

/** The first bytes of a file's footer, or where they lie if its tail does not have them. */
export function footerStartIn(tail: Uint8Array, { size }: InputFile): Uint8Array | ByteRange {
  const stated =
    tail.length < TRAILER_BYTES ? 0 : asBuffer(tail).readUInt32LE(tail.length - TRAILER_BYTES);
  const length = stated + TRAILER_BYTES;
  if (length <= tail.length || length > size) return tail.subarray(-length);
  return { start: size - length, end: size - length + Math.min(length, SCHEMA_BYTES) };
}

/** It gives nothing for a schema that is damaged or very long. */
export function schemaDigestOf(footerStart: Uint8Array): string | undefined {
  const reader = new ThriftReader(asBuffer(footerStart));
  try {
    // Each of the first fields has a head of one byte, with the step in its id and its type.
    for (let id = 0; id < SCHEMA_FIELD;) {
      const head = reader.byte();
      if (head < 16) return undefined;
      id += head >> 4;
      reader.skip(head & 15);
    }
  } catch {
    return undefined;
  }
  return sha256(footerStart.subarray(0, reader.at));
}
