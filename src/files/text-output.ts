import { unary, type Operator } from '../operators/flow.ts';
import { textOf } from '../records/text-form.ts';
import { ObjectWriter } from '../store/blocking-store.ts';
import type { Address } from '../store/storage.ts';
import { RecordError } from '../support/errors.ts';
import { partName, stagedAddress } from './output-folder.ts';

const PIECE_LENGTH = 64 * 1024;

/** Writes the partition as one file, a record a line, for the driver to publish. */
export function writeText(folder: Address): Operator {
  return unary(function* (input, context) {
    const name = partName(context.partition);
    const file = new ObjectWriter(context.store, stagedAddress(folder, context.attemptId, name));
    let text = '';
    yield* input.into((record) => {
      if (record === null || record === undefined) {
        throw new RecordError(`A record is ${record}, which has no text. Filter it out or map it.`);
      }
      text += `${textOf(record)}\n`;
      if (text.length < PIECE_LENGTH) return;
      file.write(Buffer.from(text));
      text = '';
    });
    file.write(Buffer.from(text));
    file.close();
    context.wrote(name);
  });
}
