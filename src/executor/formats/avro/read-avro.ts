import type { ByteRange } from '../../../base/store/object-store.ts';
import { MAX_BATCH_LENGTH } from '../../operators/batch-builder.ts';
import type { Batch, Operator } from '../../operators/flow.ts';
import { fileReader } from '../file-reader.ts';
import { zstdDecoder } from '../libraries.ts';
import type { OpenFile } from '../open-file.ts';
import { mayPass, type ColumnFacts } from '../parquet/filter/file-facts.ts';
import type { ParquetSplit } from '../parquet/folder-fields.ts';
import type { Pushdown } from '../pushdown.ts';
import { unpackerOf } from './codecs.ts';
import { blocksOf, readHeader, type Header } from './container.ts';
import { DatumReader } from './datum-reader.ts';
import { decoderOf } from './decoder.ts';
import type { ValueReader } from './logical-types.ts';
import type { AvroFileOptions } from './options.ts';
import { parseSchema, type AvroType } from './schema.ts';

/** A batch ends by its stored bytes, so that where it ends does not depend on the projection. */
const MAX_BATCH_STORED_BYTES = 128 * 1024;

export function readAvro(options: AvroFileOptions, { projection, predicate }: Pushdown): Operator {
  return fileReader<ParquetSplit>({
    name: 'an Avro file',
    // Only the file's header tells which codec it needs.
    load: zstdDecoder.load,
    read(file, split) {
      const header = readHeader(file);
      const schema = parseSchema(header.schema);
      const addedFields = new Map(split.fields);
      if (predicate && schema.kind === 'record') {
        const factsOf = (name: string): ColumnFacts | undefined => {
          const field = schema.fields.get(name);
          if (field) return factsOfField(field);
          return addedFields.has(name) ? { value: addedFields.get(name) } : undefined;
        };
        if (!mayPass(predicate, factsOf)) return [];
      }
      const decode = decoderOf(schema, { path: file.path, options, projection, addedFields });
      return recordsOf(file, header, split, decode);
    },
  });
}

export function* recordsOf(
  file: OpenFile,
  header: Header,
  split: ByteRange,
  decode: ValueReader,
): Generator<Batch, void> {
  const unpack = unpackerOf(header.codec, file.path);
  for (const { recordCount, bytes } of blocksOf(file, header, split)) {
    const reader = new DatumReader(unpack(bytes));
    for (let left = recordCount; left > 0;) {
      const batch: unknown[] = [];
      const end = reader.at + MAX_BATCH_STORED_BYTES;
      for (; left > 0 && batch.length < MAX_BATCH_LENGTH && reader.at < end; left--) {
        batch.push(decode(reader));
      }
      yield batch;
    }
    if (!reader.isAtEnd) throw new Error('a block has more records than it says');
  }
}

/** Avro has no statistics. But comparing a primitive cannot throw, so a folder's field may decide. */
function factsOfField(field: AvroType): ColumnFacts {
  const isPrimitive = (type: AvroType): boolean =>
    /^(null|boolean|int|long|float|double|string|enum)$/.test(type.kind) &&
    !('logicalType' in type && type.logicalType);
  const branches = field.kind === 'union' ? field.branches : [field];
  return { kind: branches.every(isPrimitive) ? 'primitive' : 'opaque' };
}
