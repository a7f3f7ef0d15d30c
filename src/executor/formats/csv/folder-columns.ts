import { FileError } from '../../../base/support/errors.ts';
import { show } from '../../../base/support/show.ts';
import { BadRecord } from '../bad-records.ts';
import type { FolderField } from '../folder-fields.ts';
import { cellReader } from './cells.ts';
import { keysOf, type Column } from './columns.ts';
import type { CsvFileOptions, CsvSchema } from './options.ts';

/**
 * The fields that a file's `key=value` folders add to its rows. Like its columns, they are text
 * unless the schema types them. A column of the file wins over a folder of the same name.
 */
export function folderColumns(
  path: string,
  fields: readonly FolderField<string>[],
  columns: readonly Column[],
  { schema = {}, dateFormat }: CsvFileOptions,
): FolderField<unknown>[] {
  const types = new Map(Object.entries(schema));
  const keys = keysOf(
    fields.map(([name]) => name),
    [...types.keys()],
  );

  function valueOf(key: string, text: string | null, type: CsvSchema[string] | undefined): unknown {
    if (type === undefined || (text === null && type.endsWith('?'))) return text;
    if (text === null) throw new BadRecord(`${show(key)} is null. Give the type as '${type}?'.`);
    // Programs name folders, so the file's own spelling of numbers and dates does not apply.
    const ownFormat = typeof dateFormat === 'object' ? dateFormat : undefined;
    return cellReader(key, type, { separator: ',', dateFormat: ownFormat })(text);
  }

  try {
    return fields
      .map(([, text], i) => [keys[i]!, text] as const)
      .filter(([key]) => !columns.some((column) => column.key === key))
      .map(([key, text]) => [key, valueOf(key, text, types.get(key))]);
  } catch (error) {
    if (!(error instanceof BadRecord)) throw error;
    throw new FileError(`In the folders of ${path}, ${error.message}`);
  }
}
