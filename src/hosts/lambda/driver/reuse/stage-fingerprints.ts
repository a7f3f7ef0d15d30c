/*
 * A stage's fingerprint is a digest of all that its output depends on. Two stages with equal
 * fingerprints give the same records, whatever their numbers and whichever job they are in.
 *
 * It must never be equal by mistake, so it takes in whatever may matter. A needless difference only
 * costs a rerun. It is kept in parts, so that the user can be told which one has changed.
 */
import { parentsFirst } from '../../../../base/support/collections.ts';
import { sha256 } from '../../../../base/support/digest.ts';
import type { FunctionRef, Job, PhysicalNode } from '../../../../protocol/plan/job.ts';
import { outlineOfStage } from '../../../../protocol/plan/stage-name.ts';
import type { CacheNode, ShuffleNode } from '../../../../scheduler/catalogue.ts';
import type { CodeReach } from './code-reach.ts';
import { type Download, JobCode } from './job-code.ts';

/** How a difference in each part is explained. The first that differs is given as the reason. */
export const REASONS = {
  engine: 'the stack now has another version of Flashover',
  inputs: 'its input has changed',
  customSource: 'it may read a custom source, whose content has no version to compare',
  functions: 'its functions have changed',
  upstream: 'it reads a stage that has changed',
  steps: 'its steps or partitions have changed',
  values: 'the values that its functions capture, or the columns that it reads, have changed',
  packages: 'its packages have changed',
  surroundings: 'the variables, files or set-up of its workers have changed',
  accumulation: 'it shares a persisted RDD that adds to accumulators with a stage that has changed',
} as const;

export type Parts = Readonly<Record<keyof typeof REASONS, string>>;

/** For this purpose a persisted RDD counts as a stage too, though other stages' tasks compute it. */
export interface StageFingerprint {
  /** The stage's number, or the cache's. */
  readonly id: number;
  readonly kind: 'shuffle' | 'cache' | 'result';
  readonly name: string;
  readonly taskCount: number;
  readonly parts: Parts;
  /** Of the parts, and of how many equal stages came before it in its job. */
  readonly digest: string;
  /** The classes that its records may belong to. */
  readonly classIds: readonly number[];
  /** Whether computing it adds to accumulators. */
  readonly accumulates: boolean;
  /** The unfinished caches that its tasks compute, and that add to accumulators. */
  readonly fills: readonly number[];
}

/** What a job's stages depend on besides their plans. */
export interface JobSetting {
  /** Identifies the build of Flashover. */
  readonly engine: string;
  /** Identifies one submission of a job module. A retry keeps it, and mended code gets a new one. */
  readonly submission: string;
  /** A digest of the stack's and the job's environment variables. */
  readonly variables: string;
}

type StoredNode = ShuffleNode | CacheNode;

const FUNCTION_FIELDS = new Set(['fn', 'operator', 'partitioner', 'compare']);
const DATA_FIELDS = new Set(['splits', 'slices', 'bounds']);
/** These say nothing of the records. So a job can be resumed at another rate, or with more retries. */
const IGNORED_FIELDS = new Set(['calls', 'stageId', 'cacheId', 'inputs', 'labels', 'wasComplete']);

export function isStored(node: PhysicalNode): node is StoredNode {
  return node.kind === 'shuffle' || node.kind === 'cache';
}

export function storedIdOf(node: StoredNode): number {
  return node.kind === 'shuffle' ? node.stageId : node.cacheId;
}

/** Fingerprints the stages of one job module, action by action. */
export class StageFingerprints {
  readonly #setting: JobSetting;
  readonly #download: Download;
  readonly #byId = new Map<number, StageFingerprint>();
  readonly #repeats = new Map<string, number>();
  /**
   * For each cache that adds to accumulators, the stages that have filled it. A task's updates
   * include those of the persisted partitions that it computes, so they are right for another job
   * only if the same tasks compute the same partitions there.
   */
  readonly #fillers = new Map<number, string>();

  /** `known` has what the job's earlier drivers have worked out. */
  constructor(setting: JobSetting, download: Download, known: readonly StageFingerprint[]) {
    this.#setting = setting;
    this.#download = download;
    for (const stage of known) this.#note(stage);
  }

  get(id: number): StageFingerprint {
    return this.#byId.get(id)!;
  }

  /** Gives the action's stages that no earlier action had, and its last stage. Calls must not overlap. */
  async add(job: Job): Promise<StageFingerprint[]> {
    const code = new JobCode(job.code, this.#download);
    const called = new Set(job.nodes.flatMap((node) => describe(node).refs.map(([id]) => id)));
    // A snapshot that no node calls is there for its classes, which any stage's records may have.
    const idle = Object.values(job.code.classes).filter((id) => !called.has(id));
    const context = { job, code, commonClasses: await code.classesOf(new Set(idle)) };
    const added = [];
    for (const node of job.nodes.filter(isStored)) {
      if (!this.#byId.has(storedIdOf(node))) added.push(await this.#add(context, node));
    }
    return [...added, await this.#add(context, undefined)];
  }

  /** `output` is where the stage's records go. The last stage has none. */
  async #add(
    { job, code, commonClasses }: { job: Job; code: JobCode; commonClasses: readonly number[] },
    output: StoredNode | undefined,
  ): Promise<StageFingerprint> {
    const last = output ? job.nodes[output.inputs[0] ?? -1] : job.nodes.at(-1);
    const nodes = last ? nodesOfStage(job, last, isStored) : [];
    const upstream = nodes.filter(isStored).map((node) => this.get(storedIdOf(node)));
    const work = [...nodes.filter((node) => !isStored(node)), ...(output ? [output] : [])];
    const described = work.map(describe);
    const refs = described.flatMap(({ refs }) => refs);
    const snapshotIds = [...new Set(refs.map(([id]) => id))];
    const classIds = [
      ...new Set([
        ...(await code.classesOf(snapshotIds)),
        ...upstream.flatMap(({ classIds }) => classIds),
        ...commonClasses,
      ]),
    ]
      .filter((id) => id in job.code.classes)
      .sort((a, b) => a - b);
    const own = [
      ...(await code.ofFunctions(refs)),
      ...(await Promise.all(classIds.map((id) => code.ofClass(id)))),
    ];
    const setUp = await code.ofSetUp();
    const reaches = (what: keyof CodeReach): boolean => [...own, ...setUp].some((one) => one[what]);
    const fills = last && output?.kind !== 'cache' ? this.#cachesFilledBy(job, last) : [];
    const positions = new Map(nodes.map((node, position) => [node, position]));
    const { packages, wholePackages, ownFiles, files } = job.code;

    const parts = digestsOf({
      engine: this.#setting.engine,
      inputs: described.map(({ data }) => data),
      // Nothing is known of what made a checkpoint that is first seen without its lineage.
      customSource: (reaches('readsCustomSource') || !last) && this.#setting.submission,
      functions: own.map(({ functions }) => functions),
      upstream: upstream.map(({ digest }) => digest),
      steps: [
        described.map(({ shape }) => shape),
        nodes.map((node) =>
          isStored(node) ? 'stored' : node.inputs.map((i) => positions.get(job.nodes[i]!)),
        ),
        output ? undefined : [job.partitions, job.outputFolder],
      ],
      values: [own.map(({ values }) => values), refs.map(([id]) => snapshotIds.indexOf(id))],
      packages: reaches('usesPackages') && [packages, wholePackages?.archive?.digest],
      surroundings: [
        setUp.map(({ values }) => values),
        reaches('looksOutside') && [this.#setting.variables, ownFiles, files],
      ],
      accumulation: fills.map((id) => [this.#fillers.get(id), readerCountOf(job, id)]),
    });
    const key = keyOf(parts);
    return this.#note({
      id: output ? storedIdOf(output) : job.stageId,
      kind: output?.kind ?? 'result',
      name: outlineOfStage(job.nodes, last ?? output!).name,
      taskCount: output ? (last ?? output).partitionCount : new Set(job.partitions).size,
      parts,
      digest: sha256(`${key} ${this.#repeats.get(key) ?? 0}`),
      classIds,
      accumulates:
        reaches('accumulates') ||
        upstream.some(({ kind, accumulates }) => kind === 'cache' && accumulates),
      fills,
    });
  }

  #cachesFilledBy(job: Job, last: PhysicalNode): number[] {
    const isEdge = (node: PhysicalNode): boolean => node.kind === 'shuffle' || !!node.wasComplete;
    return nodesOfStage(job, last, isEdge).flatMap((node) =>
      node.kind === 'cache' && !isEdge(node) && this.get(node.cacheId).accumulates
        ? node.cacheId
        : [],
    );
  }

  #note(stage: StageFingerprint): StageFingerprint {
    const key = keyOf(stage.parts);
    this.#byId.set(stage.id, stage);
    this.#repeats.set(key, (this.#repeats.get(key) ?? 0) + 1);
    for (const id of stage.fills) this.#fillers.set(id, stage.digest);
    return stage;
  }
}

/** The nodes that `last` comes from, up to and with those that are an edge. */
export function nodesOfStage(
  { nodes }: Job,
  last: PhysicalNode,
  isEdge: (node: PhysicalNode) => boolean,
): PhysicalNode[] {
  return parentsFirst(last, (node) => (isEdge(node) ? [] : node.inputs.map((i) => nodes[i]!)));
}

/** Parts a node into the functions that it calls, the data that it is given, and all the rest. */
function describe(node: PhysicalNode): { shape: string; refs: FunctionRef[]; data: unknown[] } {
  const refs: FunctionRef[] = [];
  const data: unknown[] = [];
  const shape = JSON.stringify(node, (field, value: unknown) => {
    // Only a checkpoint in a folder of the user's must be where the plan says.
    if (IGNORED_FIELDS.has(field) || (field === 'folder' && !String(value).includes('://'))) return;
    if (FUNCTION_FIELDS.has(field)) return refs.push(value as FunctionRef);
    return DATA_FIELDS.has(field) ? data.push(value) : value;
  });
  return { shape, refs, data };
}

function readerCountOf({ nodes }: Job, cacheId: number): number {
  const position = nodes.findIndex((node) => node.kind === 'cache' && node.cacheId === cacheId);
  return nodes.filter(({ inputs }) => inputs.includes(position)).length;
}

function digestsOf(parts: Record<keyof Parts, unknown>): Parts {
  const digests = Object.entries(parts).map(([name, part]) => [
    name,
    sha256(JSON.stringify(part)).slice(0, 24),
  ]);
  return Object.fromEntries(digests) as Parts;
}

function keyOf(parts: Parts): string {
  return Object.values(parts).join();
}
