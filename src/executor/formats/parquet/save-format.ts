import { UsageError } from '../../../base/support/errors.ts';
import { unary } from '../../operators/flow.ts';
import { layoutOf } from '../file-layout.ts';
import type { Rules } from '../options.ts';
import type { FieldOrigins, SaveFormat } from '../save-format.ts';
import { commonShape, type Shape, type StructShape } from '../shapes.ts';
import { PARQUET_SAVE_RULES, type ParquetSaveOptions } from './save-options.ts';
import { readRowTypes } from './types/file-types.ts';
import { checkFitsFolder, schemaWithFolderTypes, withFolderTypes } from './types/folder-types.ts';
import { declinedIn, fieldOf, offeredTypes, withOffers } from './types/kept-types.ts';
import { AS_TEXT, type ColumnType, type RowType } from './types/leaf-types.ts';
import { draftRowGroups, writeDrafts, writeParquet, type DealtDraft } from './write-parquet.ts';
import { packedPlaces } from './writer/gatherer.ts';

interface WriterOptions extends Omit<ParquetSaveOptions, 'schema'> {
  readonly schema?: RowType;
  /** The types of the input's columns, by the names that they may have in the output. */
  readonly offers?: RowType;
  /** The types of the files that are in the folder. */
  readonly folderTypes?: RowType;
  /** Whether the writer's input is drafts of row groups, and not records. */
  readonly isDrafted?: boolean;
}

/** What one partition's records need. */
interface Finding {
  readonly shape: Shape;
  /** The paths of the leaves that cannot have the types on offer. */
  readonly declined: readonly string[];
}

export const parquetSave: SaveFormat<WriterOptions> = {
  rules: PARQUET_SAVE_RULES as Rules<WriterOptions>,
  typing: {
    makesDrafts: true,
    isStated: ({ schema }) => schema !== undefined,

    withInputTypes: (options, files, fields) => ({
      ...options,
      offers: byOutputName(offeredTypes(files as RowType[]), fields),
    }),

    finder: ({ offers, folderTypes }) =>
      unary<DealtDraft>(function* (input) {
        let shape: Shape = 'null';
        const declined = new Set<string>();
        yield* input.into(({ draft }) => {
          if (!draft) return;
          shape = commonShape([shape, draft.shape], 'record');
          if (folderTypes) checkFitsFolder(draft, folderTypes);
          if (offers) for (const path of declinedIn(draft, offers)) declined.add(path);
        });
        yield [{ shape, declined: [...declined] } satisfies Finding];
      }),

    withTypes({ offers = {}, folderTypes = {}, ...options }, findings) {
      const found = findings as Finding[];
      const common = commonShape(
        found.map(({ shape }) => shape),
        'record',
      );
      if (common === 'null' && layoutOf('parquet', options).writesEmpty) {
        throw new UsageError(
          'An empty RDD has no columns to write. Name them in the schema option.',
        );
      }
      const shape = (common === 'null' ? {} : common) as StructShape;
      const kept = withOffers(shape, offers, new Set(found.flatMap(({ declined }) => declined)));
      const columns = Object.entries(withFolderTypes(shape, folderTypes)).map(
        ([name, type]): [string, ColumnType] => [
          name,
          fieldOf(folderTypes, name) ? type : kept[name]!,
        ],
      );
      return { ...options, schema: Object.fromEntries(columns), isDrafted: true };
    },
  },

  matching: {
    describer: readRowTypes,
    withFolderTypes(options, files) {
      const { schema, offers, partitionBy = [] } = options;
      const columns = Object.entries(offeredTypes(files as RowType[]))
        .filter(([name]) => !partitionBy.includes(name))
        .map(([name, type]): [string, ColumnType] => {
          const offer = fieldOf(offers, name);
          // JSON that was read as text is not a string inside a document.
          return [name, type === 'json' && offer === type + AS_TEXT ? offer : type];
        });
      const folderTypes = Object.fromEntries(columns);
      if (schema) return { ...options, schema: schemaWithFolderTypes(schema, folderTypes) };
      return { ...options, folderTypes };
    },
  },

  writer(folder, { schema, offers, folderTypes, compression, isDrafted, partitionBy }) {
    if (!schema) return draftRowGroups(folder, { ...offers, ...folderTypes }, partitionBy);
    return (isDrafted ? writeDrafts : writeParquet)(folder, schema, compression);
  },
};

/**
 * Any value fits a JSON or variant column, so the values cannot show that the program has put
 * something else in its place. Such a type is not offered to a field that a function sets.
 */
function byOutputName(columns: RowType, { renamed, computed }: FieldOrigins): RowType {
  const names = new Set([...Object.keys(columns), ...renamed.keys()]);
  const offers = [...names].flatMap((name): [string, ColumnType][] => {
    const copied = fieldOf(columns, renamed.get(name) ?? name);
    const type = copied ?? fieldOf(columns, name);
    const isSet = computed.has(name) || !copied;
    return type && !(isSet && packedPlaces(type).length > 0) ? [[name, type]] : [];
  });
  return Object.fromEntries(offers);
}
