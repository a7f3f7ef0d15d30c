// Decides, from statistics and page indexes, which rows of each row group to read, and which bytes.
import type { ByteRange } from '../../../base/store/object-store.ts';
import { MAX_RECORD_BYTES } from '../limits.ts';
import type { OpenFile } from '../open-file.ts';
import { fetchRanges } from './fetch-ranges.ts';
import { NOTHING_KNOWN } from './filter/bounds.ts';
import { verdictOn, type Summaries } from './filter/outcomes.ts';
import { pageLocations, pageSummaries, piecesFor, rowsThatMayPass } from './filter/page-index.ts';
import type { PageLocation, PageSummary, PieceRange } from './filter/page-index.ts';
import type { Chunk, RowGroup } from './metadata/footer.ts';
import type { Leaf } from './metadata/schema.ts';
import { isUpTo } from './metadata/thrift.ts';
import type { RowRange } from './rows/selection.ts';
import type { ScanPlan } from './scan-plan.ts';

export interface PlacedGroup extends RowGroup {
  /** The number of the file's rows that come before it. */
  readonly firstRow: number;
}

export interface GroupPlan {
  readonly firstRow: number;
  readonly rowCount: number;
  readonly ranges: readonly RowRange[];
  /** It is false where statistics show that every row passes. */
  readonly needsFilter: boolean;
  /** One for each leaf of the scan, in its order. */
  readonly columns: readonly ColumnPlan[];
}

export interface ColumnPlan {
  readonly leaf: Leaf;
  readonly chunk: Chunk;
  readonly pieces: readonly PieceRange[];
}

/** The indexes of all row groups lie together, so those of this many are fetched at once. */
const GROUPS_AT_ONCE = 64;

/** Row groups in which no row can pass are left out. */
export function* planGroups(
  file: OpenFile,
  groups: readonly PlacedGroup[],
  scan: ScanPlan,
): Generator<GroupPlan, void> {
  if (verdictOn(scan.condition, () => NOTHING_KNOWN) === 'drop') return;
  for (let i = 0; i < groups.length; i += GROUPS_AT_ONCE) {
    const plans = groups
      .slice(i, i + GROUPS_AT_ONCE)
      .flatMap((group) => byChunks(file, group, scan));
    const indexes = plans.map((plan) => indexesOf(file, plan, scan));
    const bytesOf = fetchRanges(file, indexes.flat());
    for (const [j, whole] of plans.entries()) {
      const plan = indexes[j]!.length > 0 ? byPages(whole, scan, bytesOf) : whole;
      if (plan.ranges.length > 0) yield plan;
    }
  }
}

function byChunks(file: OpenFile, group: PlacedGroup, scan: ScanPlan): GroupPlan[] {
  const { firstRow, rowCount } = group;
  const chunks = scan.leaves.length > 0 ? group.chunks() : [];
  const columns = scan.leaves.map(({ leaf }) => {
    const chunk = chunks[leaf.index];
    if (!chunk || !isUpTo(file.size, chunk.end) || !isUpTo(chunk.end - 1, chunk.start)) {
      throw new Error(`the column ${leaf.name} lies outside it`);
    }
    if (chunk.type !== leaf.element.type) throw new Error(`the column ${leaf.name} has two types`);
    if (!(chunk.entryCount >= rowCount)) throw new Error(`the column ${leaf.name} lacks values`);
    return { leaf, chunk, pieces: [{ start: chunk.start, end: chunk.end, firstRow: 0 }] };
  });
  const verdict = verdictOn(scan.condition, chunkSummaries(columns, scan));
  const ranges = [{ start: 0, end: rowCount }];
  const needsFilter = verdict === 'look';
  return verdict === 'drop' ? [] : [{ firstRow, rowCount, ranges, needsFilter, columns }];
}

function chunkSummaries(columns: readonly ColumnPlan[], { statistics }: ScanPlan): Summaries {
  const summaries = new Map(
    columns.map(({ leaf, chunk }) => [leaf, statistics.get(leaf)?.ofChunk(chunk)]),
  );
  return (leaf) => summaries.get(leaf)!;
}

/** The indexes to fetch for a row group. There are none if they could not narrow it. */
function indexesOf(file: OpenFile, plan: GroupPlan, { statistics }: ScanPlan): ByteRange[] {
  if (!plan.needsFilter) return [];
  const ofBounds = plan.columns.flatMap(({ leaf, chunk }) =>
    statistics.has(leaf) && chunk.columnIndex ? [chunk.columnIndex] : [],
  );
  const all = [...ofBounds, ...plan.columns.flatMap(({ chunk }) => chunk.offsetIndex ?? [])];
  const areSound = all.every(
    ({ start, end }) => end <= Math.min(file.size, start + MAX_RECORD_BYTES),
  );
  return ofBounds.length > 0 && areSound ? all : [];
}

function byPages(
  plan: GroupPlan,
  scan: ScanPlan,
  bytesOf: (range: ByteRange) => Buffer,
): GroupPlan {
  const { rowCount, columns } = plan;
  const pagesOf = (chunk: Chunk): PageLocation[] | undefined =>
    chunk.offsetIndex && pageLocations(bytesOf(chunk.offsetIndex), chunk, rowCount);

  const byPage = new Map<Leaf, PageSummary[]>();
  for (const { leaf, chunk } of columns) {
    const statistics = scan.statistics.get(leaf);
    if (!statistics || !chunk.columnIndex) continue;
    const pages = pagesOf(chunk);
    const summaries = pages && pageSummaries(bytesOf(chunk.columnIndex), pages, statistics);
    if (summaries) byPage.set(leaf, summaries);
  }
  const ranges = rowsThatMayPass(scan.condition, rowCount, byPage, chunkSummaries(columns, scan));
  if (ranges[0]?.start === 0 && ranges[0].end === rowCount) return plan;
  const narrowed = columns.map((column) => {
    const pages = pagesOf(column.chunk);
    return pages ? { ...column, pieces: piecesFor(column.chunk, pages, ranges) } : column;
  });
  return { ...plan, ranges, columns: narrowed };
}
