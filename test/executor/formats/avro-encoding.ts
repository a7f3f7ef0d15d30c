// Writes Avro as its specification describes it, for the files that no real writer would make.
import { deflateRawSync } from 'node:zlib';

const MARKER = Buffer.from('0123456789abcdef');

export function long(value) {
  const bytes = [];
  let zigzag = BigInt.asUintN(64, (BigInt(value) << 1n) ^ (BigInt(value) >> 63n));
  for (; zigzag >= 0x80n; zigzag >>= 7n) bytes.push(Number(zigzag & 0x7fn) | 0x80);
  return Buffer.from([...bytes, Number(zigzag)]);
}

export const sized = (content) =>
  Buffer.concat([long(Buffer.byteLength(content)), Buffer.from(content)]);

/** A file of blocks, each of which is a count of records and their bytes. */
export function container(schema, blocks, codec = 'null') {
  const metadata = ['avro.schema', JSON.stringify(schema), 'avro.codec', codec].map(sized);
  const packed = blocks.flatMap(([count, bytes]) => [
    long(count),
    sized(codec === 'deflate' ? deflateRawSync(bytes) : bytes),
    MARKER,
  ]);
  return Buffer.concat([Buffer.from('Obj\x01'), long(2), ...metadata, long(0), MARKER, ...packed]);
}

export const recordOf = (fields, name = 'Row') => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});
