import { fileWriter, type WriterContext } from '../file-writer.ts';
import type { Operator } from '../../operators/flow.ts';
import { textOf } from '../../../data/records/text-form.ts';
import type { Address } from '../../../base/store/storage.ts';
import { RecordError } from '../../../base/support/errors.ts';
import { COMPRESSORS } from '../compression/compressors.ts';
import type { SaveOptions } from '../save-options.ts';

const PLAIN_PIECE_LENGTH = 64 * 1024;
/** Each piece is compressed alone, so it must be long enough to compress well. */
const COMPRESSED_PIECE_LENGTH = 2 ** 20;

export function writeText(folder: Address, options: SaveOptions): Operator {
  return lineWriter(folder, options, () => ({ lineOf }));
}

function lineOf(record: unknown): string {
  if (record !== null && record !== undefined) return textOf(record);
  throw new RecordError(`A record is ${record}, which has no text. Filter it out or map it.`);
}

/** How one file's records become lines. */
export interface LineFormat {
  readonly start?: string;
  readonly lineOf: (record: unknown) => string;
}

/** Writes UTF-8, and an LF after each record. */
export function lineWriter(
  folder: Address,
  { compression = 'none' }: SaveOptions,
  newFormat: (context: WriterContext) => LineFormat,
): Operator {
  const { suffix, load, compress } = COMPRESSORS[compression];
  const pieceLength = compression === 'none' ? PLAIN_PIECE_LENGTH : COMPRESSED_PIECE_LENGTH;
  return fileWriter(folder, {
    suffix,
    load,
    open(file, context) {
      const { start = '', lineOf } = newFormat(context);
      let text = start;
      function flush(): void {
        file.write(compress(Buffer.from(text)));
        text = '';
      }
      return {
        add(record) {
          if ((text += `${lineOf(record)}\n`).length >= pieceLength) flush();
        },
        end: flush,
      };
    },
  });
}
