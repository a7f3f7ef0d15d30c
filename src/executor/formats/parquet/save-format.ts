import { UsageError } from '../../../base/support/errors.ts';
import { layoutOf } from '../file-layout.ts';
import type { Rules } from '../options.ts';
import type { SaveFormat } from '../save-format.ts';
import { KnownShape } from '../shapes.ts';
import { PARQUET_SAVE_RULES, type ParquetSaveOptions, type ParquetSchema } from './save-options.ts';
import { draftRowGroups, writeDrafts, writeParquet, type DealtDraft } from './write-parquet.ts';

/** `isDrafted` says that the writer's input is drafts of row groups, and not records. */
type WriterOptions = ParquetSaveOptions & { readonly isDrafted?: boolean };

export const parquetSave: SaveFormat<WriterOptions> = {
  rules: PARQUET_SAVE_RULES as Rules<WriterOptions>,
  typing: {
    makesDrafts: true,
    isStated: ({ schema }) => schema !== undefined,
    fieldsOf: (dealt) => new KnownShape((dealt as DealtDraft).draft?.shape ?? 'null'),
    withTypes(options, shape) {
      // A shape is a schema that may also have the two narrower types that only records show.
      if (shape) return { ...options, schema: shape as ParquetSchema, isDrafted: true };
      if (!layoutOf('parquet', options).writesEmpty)
        return { ...options, schema: {}, isDrafted: true };
      throw new UsageError('An empty RDD has no columns to write. Name them in the schema option.');
    },
  },
  writer(folder, { schema, compression, isDrafted, partitionBy }) {
    if (!schema) return draftRowGroups(folder, partitionBy);
    return (isDrafted ? writeDrafts : writeParquet)(folder, schema, compression);
  },
};
