/*
 * An Avro file is a header, which has the schema, and then blocks of records:
 *
 *   "Obj" 1, metadata, marker, (count, length, bytes, marker)…
 *
 * The marker is 16 random bytes, so a task can start at any position and look for the next one. A
 * block belongs to the split in which the marker before it starts.
 */
import type { ByteRange } from '../../../base/store/object-store.ts';
import { ByteCursor } from '../byte-cursor.ts';
import { checkedLength } from '../limits.ts';
import type { ByteSource } from '../open-file.ts';
import { DatumReader } from './datum-reader.ts';

export interface Header {
  readonly metadata: ReadonlyMap<string, Buffer>;
  readonly schema: string;
  readonly codec: string;
  readonly marker: Buffer;
  /** The position of the marker that ends the header. */
  readonly markerAt: number;
}

export interface Block {
  readonly recordCount: number;
  readonly bytes: Buffer;
}

const MAGIC = Buffer.from('Obj\x01');
const MARKER_BYTES = 16;
const MAX_METADATA_ENTRIES = 2 ** 16;
/** Writers end a block at 16 to 64 KB, so a split's last one usually ends within this many bytes. */
export const LIKELY_BLOCK_BYTES = 64 * 1024;

export function readHeader(file: ByteSource): Header {
  const cursor = new ByteCursor(file.chunks(0, 0));
  if (file.size < MAGIC.length || !cursor.take(MAGIC.length).equals(MAGIC)) {
    throw new Error('it does not start as one');
  }
  const metadata = new Map<string, Buffer>();
  for (let entries = 0, count; (count = longAt(cursor)) !== 0;) {
    if (count < 0) longAt(cursor);
    if ((entries += Math.abs(count)) > MAX_METADATA_ENTRIES)
      throw new Error('its header is too long');
    for (let i = Math.abs(count); i > 0; i--) {
      metadata.set(cursor.take(longAt(cursor)).toString(), cursor.take(longAt(cursor)));
      checkedLength(cursor.position);
    }
  }
  const schema = metadata.get('avro.schema')?.toString();
  if (schema === undefined) throw new Error('its header has no schema');
  const codec = metadata.get('avro.codec')?.toString() || 'null';
  return { metadata, schema, codec, markerAt: cursor.position, marker: cursor.take(MARKER_BYTES) };
}

/** The blocks that a split owns, still compressed. */
export function* blocksOf(
  file: ByteSource,
  { marker, markerAt }: Header,
  { start, end }: ByteRange,
): Generator<Block, void> {
  const from = Math.max(start, markerAt);
  const cursor = new ByteCursor(file.chunks(from, end + LIKELY_BLOCK_BYTES), from);
  if (!cursor.seek(marker, end)) return;
  cursor.take(MARKER_BYTES);
  while (cursor.position - MARKER_BYTES < end && !cursor.isAtEnd) {
    const recordCount = longAt(cursor);
    const bytes = cursor.take(longAt(cursor));
    const { position } = cursor;
    if (!cursor.take(MARKER_BYTES).equals(marker) || recordCount < 0) {
      throw new Error(`the block that should end at byte ${position} does not`);
    }
    yield { recordCount, bytes };
  }
}

function longAt(cursor: ByteCursor): number {
  const bytes = [cursor.int8()];
  while (bytes.at(-1)! < 0 && bytes.length < MARKER_BYTES) bytes.push(cursor.int8());
  return new DatumReader(Buffer.from(bytes)).long();
}
