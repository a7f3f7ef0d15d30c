/*
 * A column that only some of a scan's files have is null in the others. No task can know of such a
 * column from its own files, so all schemas are compared first, as cheaply as their number allows:
 *
 *   one file      nothing is compared
 *   up to 256     the driver reads a digest of each schema as it lists them (schema-digests.ts).
 *                 Only if they differ does a job read one file of each kind
 *   more          a job reads the end of each file, 256 to a task
 */
import type { BlockingStore } from '../../../base/store/blocking-store.ts';
import { readChunks } from '../../../base/store/read-ahead.ts';
import { evenSlices } from '../../../base/support/collections.ts';
import { FlashoverError } from '../../../base/support/errors.ts';
import type { FilePartition, FileSplit } from '../../../data/files/splits.ts';
import type { Operator } from '../../operators/flow.ts';
import type { AnnotationTools } from '../format.ts';
import { parquetParts } from '../libraries.ts';
import { OpenFile } from '../open-file.ts';
import { readFooter } from './metadata/footer.ts';
import { columnsOf, type Field } from './metadata/schema.ts';
import { FOOTERS_AT_ONCE, footerStartIn, schemaDigestOf, tailOf } from './schema-digests.ts';
import type { DigestedFile } from './schema-digests.ts';

/** The names that lead to a column or to a field inside one. Lists and maps add no name. */
type Path = readonly string[];
type Columns = ReadonlyMap<string, Field>;

export interface MergedSplit extends FileSplit {
  /** The fields that some of the scan's files have, and others lack. */
  readonly unsharedPaths?: readonly Path[];
}

const NULL: Field = { kind: 'constant', value: null };

/** In the program: finds the fields that not all of these files have. */
export async function findUnsharedPaths(
  files: readonly (FileSplit & DigestedFile)[],
  surveyGroups: AnnotationTools<unknown>['surveyGroups'],
): Promise<Path[]> {
  const kinds = new Map<string, FileSplit>();
  for (const file of files) kinds.set(file.schemaDigest ?? file.address, file);
  if (kinds.size < 2) return [];
  const samples = [...kinds.values()];
  const slices = evenSlices(samples.length, Math.ceil(samples.length / FOOTERS_AT_ONCE));
  const schemas = (await surveyGroups(slices.map((slice) => samples.slice(...slice)))) as Path[][];

  const counts = new Map<string, number>();
  for (const paths of schemas) {
    for (const path of new Set(paths.map((names) => JSON.stringify(names)))) {
      counts.set(path, (counts.get(path) ?? 0) + 1);
    }
  }
  const unshared = [...counts].filter(([, count]) => count < schemas.length);
  return unshared.map(([path]) => JSON.parse(path) as Path);
}

/** In a task: gives the paths of each distinct schema among its files. */
export function surveySchemas(): Operator {
  const operator: Operator = function* (_, { split, store }) {
    const files = split as FilePartition;
    const seen = new Set<string | undefined>();
    for (const [i, digest] of schemaDigestsOf(store, files).entries()) {
      if (digest !== undefined && seen.has(digest)) continue;
      const paths = pathsInFile(store, files[i]!);
      if (!paths) continue;
      seen.add(digest);
      yield [paths];
    }
  };
  return Object.assign(operator, { prepare: parquetParts.load });
}

/** A long footer takes a second read. Those are made in a round of their own, so that they overlap too. */
function schemaDigestsOf(store: BlockingStore, files: FilePartition): (string | undefined)[] {
  const tails = files.map((file) => ({ ...file, range: tailOf(file) }));
  const starts = Array.from(readChunks(store, tails), (tail, i) => footerStartIn(tail, files[i]!));
  const unread = starts.flatMap((start, i) =>
    start instanceof Uint8Array ? [] : { ...files[i]!, range: start },
  );
  const fetched = readChunks(store, unread);
  return starts.map((start) =>
    schemaDigestOf(start instanceof Uint8Array ? start : (fetched.next().value as Uint8Array)),
  );
}

/** Adds a null for each of these fields that is missing from a struct that is there. */
export function withNullsAt(paths: readonly Path[], columns: Columns): Columns {
  const filled = new Map(columns);
  for (const [name, ...rest] of paths) {
    const field = filled.get(name!);
    if (rest.length === 0) filled.set(name!, field ?? NULL);
    else if (field) filled.set(name!, withNullInside(field, rest));
  }
  return filled;
}

function withNullInside(field: Field, path: Path): Field {
  switch (field.kind) {
    case 'struct':
      return { ...field, fields: withNullsAt([path], field.fields) };
    case 'list':
      return { ...field, item: withNullInside(field.item, path) };
    case 'optional':
    case 'map':
      return { ...field, value: withNullInside(field.value, path) };
    default:
      return field;
  }
}

/** It gives nothing for a damaged file, which the scan itself will report. */
function pathsInFile(store: BlockingStore, file: FileSplit): Path[] | undefined {
  try {
    return pathsIn(columnsOf(readFooter(new OpenFile(store, file)).schema));
  } catch (error) {
    if (error instanceof FlashoverError) throw error;
    return undefined;
  }
}

function pathsIn(columns: Columns): Path[] {
  const inside = (field: Field): Path[] => {
    if (field.kind === 'struct') return pathsIn(field.fields);
    if (field.kind === 'list') return inside(field.item);
    return field.kind === 'optional' || field.kind === 'map' ? inside(field.value) : [];
  };
  return [...columns].flatMap(([name, field]) => [
    [name],
    ...inside(field).map((path) => [name, ...path]),
  ]);
}
