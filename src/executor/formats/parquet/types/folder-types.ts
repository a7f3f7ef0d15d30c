// Files that are added to a folder get the types of those that are there, since other tools take a
// whole folder's types from one of its files.
import { FileError } from '../../../../base/support/errors.ts';
import { show } from '../../../../base/support/show.ts';
import { describe, entryOf, isList, isMap, isStructShape, type Scalar } from '../../shapes.ts';
import type { StructShape } from '../../shapes.ts';
import type { RowGroupDraft } from '../writer/draft.ts';
import { leavesOf, placeOf } from '../writer/levels.ts';
import { Misfit } from './conversions.ts';
import { UNWRITABLE } from './file-types.ts';
import { fieldOf, isWritable } from './kept-types.ts';
import { AS_TEXT, leafType, type ColumnType, type RowType } from './leaf-types.ts';

/** Whether a leaf of the records can go in a leaf of the folder, and what its type is then. */
type LeafRule = (own: string, theirs: string) => string | undefined;

/** The folder's columns, and then those that only the records have. */
export function withFolderTypes(shape: StructShape, folder: RowType): RowType {
  const canBeMade: LeafRule = (own, theirs) => {
    const { readAs, madeFrom = [] } = leafType(theirs);
    return [...readAs, ...madeFrom].includes(own as Scalar) ? theirs : undefined;
  };
  return joined(shape, folder, 'record', canBeMade) as RowType;
}

/** As `withFolderTypes`, for a stated schema, which must agree with the folder. */
export function schemaWithFolderTypes(schema: RowType, folder: RowType): RowType {
  const isSame: LeafRule = (own, theirs) => {
    if (own === 'bigint' && theirs === 'integer') return own;
    // A Date suits a timestamp of any unit.
    if (own === 'date' && /timestamp|int96/i.test(theirs)) return theirs;
    return publicName(own) === publicName(theirs) ? theirs : undefined;
  };
  return joined(schema, folder, 'record', isSame) as RowType;
}

/** Throws if one of a draft's values does not fit the folder's type for it. */
export function checkFitsFolder(draft: RowGroupDraft, folder: RowType): void {
  const types = withFolderTypes(draft.shape as StructShape, folder);
  for (const { path, type, values } of leavesOf(types, draft)) {
    try {
      if (values && fieldOf(folder, path[0]!)) leafType(type).convert(values, false);
    } catch (error) {
      throw error instanceof Misfit ? conflict(placeOf(path), show(error.value), type) : error;
    }
  }
}

function joined(own: ColumnType, theirs: ColumnType, place: string, rule: LeafRule): ColumnType {
  if (theirs === 'unknown' && own !== 'null') return own;
  if (theirs === UNWRITABLE || (own === 'null' && !isWritable(theirs))) {
    throw new FileError(
      `The folder's files have a type for ${place} that flashover cannot write. Save in another folder.`,
    );
  }
  if (own === 'null') return theirs;
  const leaf = typeof own === 'string' && typeof theirs === 'string' && rule(own, theirs);
  if (leaf) return leaf;
  if (isList(own) && isList(theirs)) return [joined(own[0], theirs[0], `${place}[]`, rule)];
  if (isMap(own) && isMap(theirs)) {
    const [key, value] = entryOf(own).map((part, i) =>
      joined(part, entryOf(theirs)[i]!, `${place}[]`, rule),
    );
    return new Map([[key!, value!]]);
  }
  if (!isStructShape(own) || !isStructShape(theirs)) throw conflict(place, typeText(own), theirs);
  const shared = Object.entries(theirs).map(([name, type]): [string, ColumnType] => [
    name,
    joined(fieldOf(own, name) ?? 'null', type, `${place}.${name}`, rule),
  ]);
  const added = Object.entries(own).filter(([name]) => !Object.hasOwn(theirs, name));
  return Object.fromEntries([...shared, ...added]);
}

function conflict(place: string, own: string, theirs: ColumnType): FileError {
  return new FileError(
    `${place} is ${own}, but in the folder's files it is ${typeText(theirs)}. Convert it with ` +
      'map, or save all the rows again with { overwrite: true } and a schema that suits them.',
  );
}

function typeText(type: ColumnType): string {
  return typeof type === 'string' ? `of the type '${publicName(type)}'` : describe(type);
}

/** Leaves out how a decimal is stored, and how the program has read a column. */
function publicName(name: string): string {
  return name.replace(AS_TEXT, '').replace(/^(decimal\(\d+,) ?(\d+).*/, '$1$2)');
}
