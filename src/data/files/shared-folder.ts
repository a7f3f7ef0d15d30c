/*
 * The folder of a save that keeps old files: `append`, or `overwrite: 'partitions'`.
 *
 * Several such saves may run at once, as in a backfill with a job for each day. They share the
 * staging folder, so none may simply remove it. Each leaves a claim there before its tasks start,
 * and takes it away when it ends. The last to end removes what failed attempts have left.
 * `publication.ts` explains why they can also publish at the same time.
 */
import { randomBytes } from 'node:crypto';
import { baseName } from '../../base/store/object-store.ts';
import { MAX_S3_SOCKETS } from '../../base/store/s3/s3-sizes.ts';
import type { Address, Location, Storage } from '../../base/store/storage.ts';
import { mapConcurrently } from '../../base/support/concurrency.ts';
import { keepsOldFiles, type SaveTarget } from '../../protocol/plan/save.ts';
import { checkCanAdd } from './existing-output.ts';
import type { Publication, StagedFile } from './marker.ts';
import {
  checkFolderPath,
  OutputFolder,
  refusal,
  removeIfEmpty,
  type ClaimedFolder,
} from './output-folder.ts';
import { folderOf, stagedAddress, STAGING } from './output-names.ts';
import { placeAmong } from './placement.ts';
import { commit, completeMarked, completePending, lowerStrayFlags } from './publication.ts';
import { listsIn, PENDING, RECEIPT, type MoveHelper } from './publication.ts';

const CLAIM = 'started-';
/** An older claim is taken for that of a driver that died. If it is not, its save fails whole. */
const CLAIM_LIFE_MS = 7 * 86_400_000;
/** How much of two appends is compared, besides their files' names and sizes. */
const COMPARED_FILES = 16;
const COMPARED_RANGE = { start: 0, end: 2 ** 20 };

/** A name for a save's claim, which says when it was made. */
export function newClaim(): string {
  return `${Date.now()}-${randomBytes(8).toString('hex')}`;
}

/** Claims the folder of any save that no other driver will carry on. */
export async function claimFolder(
  storage: Storage,
  address: Address,
  target: SaveTarget,
): Promise<ClaimedFolder> {
  if (!keepsOldFiles(target)) return OutputFolder.claim(storage, address, target.overwrite);
  const folder = new SharedFolder(await storage.locate(address), target, newClaim());
  await folder.check();
  await folder.claim(false);
  return folder;
}

export class SharedFolder implements ClaimedFolder {
  readonly #location: Location;
  readonly #target: SaveTarget;
  readonly #claim: string;
  /** The saves that this one found unfinished. */
  #interrupted: readonly Publication[] = [];

  constructor(location: Location, target: SaveTarget, claim: string) {
    this.#location = location;
    this.#target = target;
    this.#claim = claim;
  }

  /** Refuses a folder that this save's files do not belong in. It changes nothing. */
  async check(): Promise<void> {
    await checkFolderPath(this.#location);
    await checkCanAdd(this.#location, this.#target.partitionBy ?? []);
  }

  /** Keeps others from removing what this save stages, and completes any interrupted one. */
  async claim(isResumed: boolean): Promise<void> {
    const location = this.#location;
    const stake = (): Promise<void> => location.store.put(this.#keyOf(CLAIM), new Uint8Array());
    await stake();
    this.#interrupted = [...(await completeMarked(location)), ...(await completePending(location))];
    if (isResumed) await lowerStrayFlags(location);
    if (this.#interrupted.length === 0) return;
    // A save that replaces all has taken the claim away too, and may have changed the layout.
    await stake();
    await this.check();
  }

  async publish(
    files: readonly StagedFile[],
    afterCommit?: () => Promise<void>,
    helper?: MoveHelper,
  ): Promise<void> {
    const location = this.#location;
    await completePending(location, helper);
    // An earlier driver of this job may have died just after its commit.
    if (!(await this.#isCommitted())) {
      const replacesPartitions = this.#target.overwrite === 'partitions';
      if (!replacesPartitions) await this.#refuseRepeat(files);
      const publication = await placeAmong(location, files, replacesPartitions);
      await commit(location, publication, `${STAGING}/${PENDING}${this.#claim}`);
    }
    await afterCommit?.();
    await this.finishPublishing(helper);
  }

  async finishPublishing(helper?: MoveHelper): Promise<void> {
    await completePending(this.#location, helper);
    if (this.#target.overwrite === 'partitions') await this.#refuseRival();
    await this.#release();
  }

  async abandon(): Promise<void> {
    // The claim keeps the receipt, by which a retry of the job knows not to add its rows again.
    if (await this.#isCommitted()) return;
    await this.#release();
    await removeIfEmpty(this.#location);
  }

  #keyOf(prefix: string): string {
    return `${this.#location.key}/${STAGING}/${prefix}${this.#claim}`;
  }

  async #isCommitted(): Promise<boolean> {
    const { store } = this.#location;
    const list =
      (await store.stat(this.#keyOf(PENDING))) ?? (await store.stat(this.#keyOf(RECEIPT)));
    return list !== undefined;
  }

  /** Whoever runs a program again after its append was cut short does not want the rows twice. */
  async #refuseRepeat(files: readonly StagedFile[]): Promise<void> {
    const { store, key } = this.#location;
    const namesOf = (all: readonly StagedFile[]): string =>
      String(all.map(({ name }) => name).sort());
    const startOf = (key: string): Promise<Uint8Array> => store.get(key, { range: COMPARED_RANGE });
    for (const { files: earlier } of this.#interrupted) {
      if (files.length === 0 || namesOf(earlier) !== namesOf(files)) continue;
      const compared = earlier.slice(0, COMPARED_FILES).map(async ({ name, target }) => {
        const { attemptId } = files.find((file) => file.name === name)!;
        const keys = [`${key}/${target}`, stagedAddress(key, attemptId, name)] as const;
        const [old, staged] = await Promise.all(keys.map((key) => store.stat(key)));
        if (!old || old.size !== staged?.size) return false;
        return Buffer.compare(await startOf(keys[0]), await startOf(keys[1])) === 0;
      });
      if ((await Promise.all(compared)).includes(false)) continue;
      throw refusal(
        this.#location,
        'has these rows already: an interrupted append of them has now been completed, and this ' +
          'one has added nothing. Append again only if you want them twice.',
      );
    }
  }

  /**
   * Two saves that replace one partition at the same moment do not see each other's files, and both
   * sets stay. Whichever ends later finds both receipts. It fails rather than choose: two saves
   * that chose differently would leave no rows at all.
   */
  async #refuseRival(): Promise<void> {
    const { store, key } = this.#location;
    const receipts = await listsIn(this.#location, RECEIPT);
    const own = receipts.get(`${STAGING}/${RECEIPT}${this.#claim}`);
    const ownByFolder = new Map(own?.files.map(({ target }) => [folderOf(target), target]));
    const rivals = [...receipts.values()].filter(
      (other) => other !== own && other.replacesPartitions,
    );
    const targets = rivals.flatMap(({ files }) => files.map(({ target }) => target));
    await mapConcurrently(targets, MAX_S3_SOCKETS, async (theirs) => {
      const ours = ownByFolder.get(folderOf(theirs));
      // A save removes old files before it moves its own in, so theirs must be looked for first.
      if (!ours || !(await store.stat(`${key}/${theirs}`)) || !(await store.stat(`${key}/${ours}`)))
        return;
      throw refusal(
        this.#location,
        `had ${folderOf(ours)} replaced by another save at the same moment, and now holds the ` +
          'rows of both there. Run one of the saves again, alone.',
      );
    });
  }

  /**
   * A save's claim is there for as long as it needs its staged files. So if a listing shows no
   * claim and nothing pending, then no one needs what an earlier listing showed.
   */
  async #release(): Promise<void> {
    const { store, key } = this.#location;
    const staging = `${key}/${STAGING}`;
    const list = async (): Promise<string[]> =>
      (await store.list(staging))?.objects.map(({ key }) => key) ?? [];
    await store.remove(this.#keyOf(CLAIM));
    const leftOver = await list();
    if (leftOver.some(isInUse) || (await list()).some(isInUse)) return;
    await mapConcurrently(leftOver, MAX_S3_SOCKETS, (key) => store.remove(key));
    await removeIfEmpty({ ...this.#location, key: staging });
  }
}

function isInUse(key: string): boolean {
  const name = baseName(key);
  if (!name.startsWith(CLAIM)) return name.startsWith(PENDING);
  return Date.now() - parseInt(name.slice(CLAIM.length)) < CLAIM_LIFE_MS;
}
