import { UsageError } from '../../../base/support/errors.ts';
import type { Rules } from '../options.ts';
import type { SaveFormat } from '../save-format.ts';
import { KnownShape } from '../shapes.ts';
import { PARQUET_SAVE_RULES, type ParquetSaveOptions, type ParquetSchema } from './save-options.ts';
import { draftRowGroups, writeDrafts, writeParquet } from './write-parquet.ts';
import type { RowGroupDraft } from './writer/draft.ts';

/** `isDrafted` says that the writer's input is drafts of row groups, and not records. */
type WriterOptions = ParquetSaveOptions & { readonly isDrafted?: boolean };

export const parquetSave: SaveFormat<WriterOptions> = {
  rules: PARQUET_SAVE_RULES as Rules<WriterOptions>,
  typing: {
    makesDrafts: true,
    isStated: ({ schema }) => schema !== undefined,
    fieldsOf: (draft) => new KnownShape((draft as RowGroupDraft).shape),
    withTypes(options, shape) {
      // A shape is a schema that may also have the two narrower types that only records show.
      if (shape) return { ...options, schema: shape as ParquetSchema, isDrafted: true };
      throw new UsageError('An empty RDD has no columns to write. Name them in the schema option.');
    },
  },
  writer(folder, { schema, compression, isDrafted }) {
    if (!schema) return draftRowGroups();
    return (isDrafted ? writeDrafts : writeParquet)(folder, schema, compression);
  },
};
