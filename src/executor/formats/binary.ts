import { fileReader } from './file-reader.ts';
import { inBatches, type Operator } from '../operators/flow.ts';
import { FileError } from '../../base/support/errors.ts';
import { ByteCursor } from './byte-cursor.ts';
import { MAX_RECORD_BYTES, tooLarge } from './limits.ts';

export function readBinaryFiles(): Operator {
  return fileReader({
    name: 'a file',
    takes: 'anything',
    *read(file) {
      if (file.size > MAX_RECORD_BYTES) {
        throw tooLarge(file.path, 'a size', 'Read it piece by piece, with binaryRecords.');
      }
      yield [[file.path, file.read(0, file.size)]];
    },
  });
}

/** A split owns the records that start in it. */
export function readBinaryRecords(length: number): Operator {
  return fileReader({
    name: 'a run of records',
    takes: 'anything',
    read(file, { start, end }) {
      if (file.size % length !== 0) {
        throw new FileError(
          `${file.path} has ${file.size} bytes, which is no whole number of records of ${length}. ` +
            'Check the record length, and that the file is complete.',
        );
      }
      const edgeFrom = (position: number): number => Math.ceil(position / length) * length;
      const cursor = new ByteCursor(file.chunks(edgeFrom(start), edgeFrom(end)), edgeFrom(start));
      function* records(): Generator<Buffer> {
        while (cursor.position < end) yield Buffer.from(cursor.take(length));
      }
      return inBatches(records());
    },
  });
}
