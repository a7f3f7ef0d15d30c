import type { FileSplit } from '../../../data/files/splits.ts';
import type { FolderField } from '../folder-fields.ts';

export { withFolderFields } from '../folder-fields.ts';

export interface ParquetSplit extends FileSplit {
  /** The fields in the names of its `key=value` folders. */
  readonly fields: readonly FolderField<string | number>[];
}
