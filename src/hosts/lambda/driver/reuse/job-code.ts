import { inlineBytes, type Payload } from '../../../../base/store/payload.ts';
import { getOrCreate } from '../../../../base/support/collections.ts';
import { sha256 } from '../../../../base/support/digest.ts';
import type { Snapshot } from '../../../../closures/snapshot.ts';
import { deserialize } from '../../../../data/records/clone.ts';
import type { Code, FunctionRef } from '../../../../protocol/plan/job.ts';
import { type CodeReach, reachOf, unknownReach } from './code-reach.ts';

/** Decoding a larger snapshot would block the thread that renews the lease. */
const MAX_DECODED_BYTES = 16 * 2 ** 20;

export type Download = (key: string) => Promise<Uint8Array>;

/** Looks into the snapshots of one job, decoding each at most once. */
export class JobCode {
  readonly #code: Code;
  readonly #download: Download;
  readonly #snapshots = new Map<Payload, Promise<Snapshot | undefined>>();
  readonly #classes = new Map<number, Promise<CodeReach>>();
  #setUp: Promise<CodeReach[]> | undefined;

  constructor(code: Code, download: Download) {
    this.#code = code;
    this.#download = download;
  }

  /** The functions of one snapshot are taken together, since it matters which values they share. */
  ofFunctions(refs: readonly FunctionRef[]): Promise<CodeReach[]> {
    const positions = new Map<number, number[]>();
    for (const [id, position] of refs) getOrCreate(positions, id, () => []).push(position);
    return Promise.all(
      [...positions].map(([id, wanted]) =>
        this.#reach(this.#code.snapshots[id]!, wanted, (snapshot) =>
          reachOf(
            snapshot,
            wanted.map((position) => snapshot.roots[position]),
          ),
        ),
      ),
    );
  }

  /** Stored records name their classes by number, so that is part of a class's digest. */
  async ofClass(classId: number): Promise<CodeReach> {
    const reach = await getOrCreate(this.#classes, classId, () =>
      this.#reach(this.#code.snapshots[this.#code.classes[classId]!]!, [], (snapshot) => {
        const { node, codec } = snapshot.classes.get(classId)!;
        return reachOf(snapshot, [[node], codec]);
      }),
    );
    return { ...reach, values: `${classId} ${reach.values}` };
  }

  /** What every worker runs before its tasks. */
  ofSetUp(): Promise<CodeReach[]> {
    return (this.#setUp ??= this.#reachOfSetUp());
  }

  /** The classes whose instances the functions of these snapshots may make. */
  async classesOf(snapshotIds: Iterable<number>): Promise<number[]> {
    const snapshots = await Promise.all(
      [...snapshotIds].map((id) => this.#decoded(this.#code.snapshots[id]!)),
    );
    return snapshots.flatMap((snapshot) =>
      snapshot ? [...snapshot.classes.keys()] : Object.keys(this.#code.classes).map(Number),
    );
  }

  async #reachOfSetUp(): Promise<CodeReach[]> {
    const { setUps = [], builtinAdditions, carried } = this.#code;
    const own = await this.ofFunctions(builtinAdditions ? [...setUps, builtinAdditions] : setUps);
    if (!carried) return own;
    const whole = (snapshot: Snapshot): CodeReach => reachOf(snapshot, snapshot.roots);
    return [...own, await this.#reach(carried.snapshot, [], whole)];
  }

  async #reach(
    payload: Payload,
    positions: readonly number[],
    look: (snapshot: Snapshot) => CodeReach,
  ): Promise<CodeReach> {
    const snapshot = await this.#decoded(payload);
    // A stored payload's key is the hash of its bytes.
    return snapshot ? look(snapshot) : unknownReach(sha256(JSON.stringify([payload, positions])));
  }

  #decoded(payload: Payload): Promise<Snapshot | undefined> {
    return getOrCreate(this.#snapshots, payload, async () => {
      if ('key' in payload && payload.end > MAX_DECODED_BYTES) return undefined;
      const bytes = 'key' in payload ? await this.#download(payload.key) : inlineBytes(payload);
      return deserialize(bytes) as Snapshot;
    });
  }
}
