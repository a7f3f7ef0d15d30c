/*
 * A Delta table's log has a file of actions for each version, its commit. Now and then a writer
 * adds a checkpoint, which has the sum of all actions so far, and old commits are later removed.
 *
 *   00000000000000000012.json                                      a commit
 *   00000000000000000010.checkpoint.parquet                        a checkpoint
 *   00000000000000000010.checkpoint.0000000001.0000000002.parquet  one of its two parts
 *   00000000000000000010.checkpoint.<uuid>.json, or .parquet       a V2 checkpoint
 */
import { baseName } from '../../../../base/store/object-store.ts';
import { getOrCreate } from '../../../../base/support/collections.ts';
import { FileError } from '../../../../base/support/errors.ts';
import { displayPath } from '../../../../data/files/paths.ts';
import { DELTA_LOG } from '../find-tables.ts';
import type { MetadataFile, TableStore } from '../table-store.ts';

/** The files whose actions add up to one version. */
export interface LogSegment {
  readonly checkpoint: readonly MetadataFile[];
  readonly commits: readonly MetadataFile[];
}

interface Checkpoint {
  readonly version: number;
  readonly partCount: number;
  readonly parts: MetadataFile[];
}

const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT =
  /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})|(\.[\da-f-]{36}))?\.(?:parquet|json)$/;

export async function findLogSegment(table: TableStore, wanted?: number): Promise<LogSegment> {
  const commits = new Map<number, MetadataFile>();
  const found = new Map<string, Checkpoint>();
  for (const file of (await table.list(DELTA_LOG)) ?? []) {
    const name = baseName(file.address);
    const [, committed] = COMMIT.exec(name) ?? [];
    if (committed) commits.set(Number(committed), file);
    const [, version, partCount = '1', uuid] = CHECKPOINT.exec(name) ?? [];
    // A writer that crashed may have left a checkpoint empty, or some of its parts unwritten.
    if (!version || file.size === 0) continue;
    const started = { version: Number(version), partCount: Number(partCount), parts: [] };
    getOrCreate(found, `${version} ${partCount} ${uuid}`, (): Checkpoint => started).parts.push(
      file,
    );
  }
  const checkpoints = [...found.values()].filter(
    ({ parts, partCount }) => parts.length === partCount,
  );
  const versions = [...commits.keys(), ...checkpoints.map(({ version }) => version)];
  const latest = versions.reduce((a, b) => Math.max(a, b), -1);

  const path = displayPath(table.root);
  if (latest < 0) {
    throw new FileError(
      `${path} is not a Delta table: it has no commit in a folder ${DELTA_LOG}. ` +
        "Name the table's own folder, or read plain files with parquetFile.",
    );
  }
  const version = wanted ?? latest;
  if (version > latest) {
    throw new FileError(`The table ${path} has no version ${version}. Its latest is ${latest}.`);
  }
  const checkpoint = checkpoints.findLast((one) => one.version <= version);
  const needed: MetadataFile[] = [];
  for (let next = (checkpoint?.version ?? -1) + 1; next <= version; next++) {
    const commit = commits.get(next);
    if (!commit) {
      const later = checkpoints.find((one) => one.version > version);
      throw new FileError(
        `Version ${version} of the table ${path} cannot be read, since its log lacks the commit ` +
          `${next}. ${later ? `Read version ${later.version} or a later one` : 'Restore that'}.`,
      );
    }
    needed.push(commit);
  }
  return { checkpoint: checkpoint?.parts ?? [], commits: needed };
}
