/*
 * Reads Parquet. A split goes through these steps:
 *
 *   metadata/    the footer, and the schema as the shape of a row
 *   file-view    that shape as the program sees it, with the fields of folders or of a table
 *   scan-plan    the leaves that the projection and the predicate need, and the code for them
 *   group-plan   the row groups and pages that statistics cannot rule out (filter/)
 *   row-group    slices of rows: pages are decoded (pages/), converted (values/), tested (filter/)
 *                and made into objects (rows/)
 */
import type { ByteRange } from '../../../base/store/object-store.ts';
import type { Batch, Operator } from '../../operators/flow.ts';
import { fileReader } from '../file-reader.ts';
import { lz4, parquetParts, zstdDecoder } from '../libraries.ts';
import type { OpenFile } from '../open-file.ts';
import type { Pushdown } from '../pushdown.ts';
import { bytesIn, fetchRanges } from './fetch-ranges.ts';
import { plainView, type FileView } from './file-view.ts';
import type { ParquetSplit } from './folder-fields.ts';
import { planGroups, type GroupPlan, type PlacedGroup } from './group-plan.ts';
import { type Footer, readFooter } from './metadata/footer.ts';
import type { ParquetFileOptions } from './options.ts';
import { GroupReader, type FetchedGroup } from './row-group.ts';
import { DeletedRows } from './rows/deleted-rows.ts';
import { planScan, wholeRow } from './scan-plan.ts';

export type ViewMaker = (file: OpenFile, split: ParquetSplit) => FileView;

interface RowsRequest {
  readonly options: ParquetFileOptions;
  readonly pushdown: Pushdown;
  readonly view?: FileView;
}

const FORMAT_NAME = 'a Parquet file';
/** The most that is fetched ahead of the row group that is being read. */
const AHEAD_BYTES = 32 * 2 ** 20;
const AHEAD_GROUPS = 4;

const asPlainFile: ViewMaker = (_, split) => plainView(split);

export function loadParquet(): Promise<unknown> {
  return Promise.all([parquetParts, lz4, zstdDecoder].map(({ load }) => load()));
}

export function readParquet(
  options: ParquetFileOptions,
  pushdown: Pushdown,
  viewOf = asPlainFile,
): Operator {
  return fileReader<ParquetSplit>({
    name: FORMAT_NAME,
    load: loadParquet,
    read: (file, split) => readRows(file, split, { options, pushdown, view: viewOf(file, split) }),
  });
}

/** Gives the number of rows in each split, from its file's footer and its table's deletes. */
export function countParquet(options: ParquetFileOptions, viewOf = asPlainFile): Operator {
  return fileReader<ParquetSplit>({
    name: FORMAT_NAME,
    load: parquetParts.load,
    read(file, split) {
      const footer = readFooter(file);
      const view = viewOf(file, split);
      // A column that is asked for must exist, even though it is not read.
      wholeRow(footer, { path: file.path, view, options });
      const owned = groupsOf(split, footer);
      return [[rowsIn(owned) - (deletedAmong(owned, footer, view)?.count ?? 0)]];
    },
  });
}

/** The rows of a split. `loadParquet` must have finished. */
export function* readRows(
  file: OpenFile,
  split: ByteRange,
  { options, pushdown, view = plainView({}) }: RowsRequest,
): Generator<Batch, void> {
  const footer = readFooter(file);
  const scan = planScan(footer, { path: file.path, view, options, pushdown });
  const owned = groupsOf(split, footer);
  let reader: GroupReader | undefined;
  for (const group of fetchingAhead(file, planGroups(file, owned, scan))) {
    yield* (reader ??= new GroupReader(scan, deletedAmong(owned, footer, view))).read(group);
  }
}

/** A split owns the row groups that start in it. */
function groupsOf(split: ByteRange, { groups }: Footer): PlacedGroup[] {
  let nextRow = 0;
  return groups.flatMap(({ start, rowCount, chunks }) => {
    const firstRow = nextRow;
    nextRow += rowCount;
    const isOwned = start >= split.start && start < split.end && rowCount > 0;
    return isOwned ? [{ start, rowCount, chunks, firstRow }] : [];
  });
}

function rowsIn(groups: Footer['groups']): number {
  return groups.reduce((sum, { rowCount }) => sum + rowCount, 0);
}

function deletedAmong(
  owned: readonly PlacedGroup[],
  footer: Footer,
  { markDeleted }: FileView,
): DeletedRows | undefined {
  const [first, last] = [owned[0], owned.at(-1)];
  if (!markDeleted || !first || !last) return undefined;
  const range = { start: first.firstRow, end: last.firstRow + last.rowCount };
  const deleted = new DeletedRows(range, rowsIn(footer.groups));
  markDeleted(deleted);
  return deleted;
}

function* fetchingAhead(file: OpenFile, plans: Iterable<GroupPlan>): Generator<FetchedGroup, void> {
  const piecesOf = ({ columns }: GroupPlan) => columns.flatMap(({ pieces }) => pieces);
  const started: FetchedGroup[] = [];
  for (const plan of plans) {
    const isTooFarAhead = (): boolean =>
      started.length > AHEAD_GROUPS ||
      bytesIn([...started.slice(1), plan].flatMap(piecesOf)) > AHEAD_BYTES;
    while (started.length > 0 && isTooFarAhead()) yield started.shift()!;
    started.push({ ...plan, bytesOf: fetchRanges(file, piecesOf(plan)) });
  }
  while (started.length > 0) yield started.shift()!;
}
