import type { Payload } from '../../base/store/payload.ts';
import type { Address } from '../../base/store/storage.ts';
import type { CallPolicy } from './calls.ts';
import type { StoredArchive } from './packages.ts';
import type { SaveTarget } from './save.ts';

/** What an action asks of the driver: the records of some partitions of the plan's last node. */
export interface Job extends SaveTarget {
  /** The number of the stage that produces the result. A shuffle's map stage has its own. */
  readonly stageId: number;
  /** Each node comes after its inputs, and names them by their position here. */
  readonly nodes: readonly PhysicalNode[];
  readonly partitions: readonly number[];
  readonly code: Code;
  readonly maxTaskAttempts: number;
  readonly maxResultMb?: number;
  /**
   * The stages whose stragglers get a backup attempt.
   * @default 'all'
   */
  readonly backups?: 'all' | 'shuffles' | 'none';
  /** Whether that goes for tasks whose steps have `perSecond` or `retries` too. */
  readonly backsUpCalls?: boolean;
  /** The most tasks to run at once. Without it, as many as the invoker can take. */
  readonly maxConcurrency?: number;
  /** The context's `maxCostUsd`, and what its other jobs had cost when this one began. */
  readonly budget?: { readonly maxUsd: number; readonly spentUsd: number };
}

/** A node of the physical plan: which shipped function runs on which partitions of its inputs. */
export type PhysicalNode = PhysicalOperation & {
  readonly inputs: readonly number[];
  readonly partitionCount: number;
  /** Whether an earlier job left this shuffle or cache with every partition stored. */
  readonly wasComplete?: boolean;
  /** The RDDs that it computes. They give the stage its name. */
  readonly labels: readonly RddLabel[];
};

export interface RddLabel {
  readonly id: number;
  /** The method that made the RDD, with its path if it reads files. */
  readonly method: string;
}

/** How a node's partitions come from those of its inputs. */
export type PhysicalOperation =
  /** Records that the program supplied: one payload for each partition. */
  | { readonly kind: 'records'; readonly slices: readonly Payload[] }
  | { readonly kind: 'steps'; readonly steps: readonly Step[] }
  /**
   * Any work on whole partitions. With no inputs it is a source. `splits` holds one JSON value for
   * each partition, and `pairing: 'product'` gives it every pair of its two inputs' partitions.
   */
  | {
      readonly kind: 'operator';
      readonly operator: FunctionRef;
      readonly splits?: readonly unknown[];
      readonly pairing?: 'product';
      readonly calls?: CallPolicy;
    }
  /** The partitions of each input in turn. */
  | { readonly kind: 'union' }
  /** Each partition is the listed partitions of the inputs, end to end. */
  | { readonly kind: 'regroup'; readonly groups: readonly (readonly InputPartition[])[] }
  | { readonly kind: 'shuffle'; readonly stageId: number; readonly partitioning: Partitioning }
  /** Keeps the input's partitions in `folder`. A finished checkpoint has no input left. */
  | {
      readonly kind: 'cache';
      readonly cacheId: number;
      readonly folder: Address;
      readonly policy: CachePolicy;
    };

export type InputPartition = readonly [input: number, partition: number];

/** Work on one record at a time. A task runs a list of steps as one loop. */
export type Step =
  | { readonly op: FunctionStepName; readonly fn: FunctionRef }
  | { readonly op: 'limit'; readonly count: number };

/** `recheck` is a filter that a scan has applied already, except to the rows that it left undecided. */
export type FunctionStepName =
  'map' | 'filter' | 'recheck' | 'flatMap' | 'mapValues' | 'flatMapValues';

/** How a map task picks the reducer for a key. */
export type Partitioning = { readonly partitionCount: number } & (
  | { readonly kind: 'hash' }
  | { readonly kind: 'custom'; readonly partitioner: FunctionRef }
  | {
      readonly kind: 'range';
      readonly bounds: Payload;
      readonly ascending: boolean;
      readonly compare: FunctionRef;
    }
);

/** What a storage level means to a worker. */
export interface CachePolicy {
  readonly compressed: boolean;
  /** The form of the copy that a warm worker keeps in memory. */
  readonly memory: 'records' | 'bytes' | 'none';
  /** Whether a warm worker keeps on its disk what it does not keep in memory. */
  readonly disk: boolean;
}

export type FunctionRef = readonly [snapshotId: number, position: number];

export interface Code {
  /** Functions with the values that they captured, by snapshot id. */
  readonly snapshots: Readonly<Record<number, Payload>>;
  /** A snapshot that defines each class that records may belong to, by class id. */
  readonly classes: Readonly<Record<number, number>>;
  /** The npm modules that the functions use, bundled into one. */
  readonly packages?: Payload;
  /** Present if `packages` imports whole packages. Without an archive, they are on the worker's disk. */
  readonly wholePackages?: { readonly archive?: StoredArchive };
  /** The files that functions find beside the program's source, for a worker that lacks them. */
  readonly ownFiles?: { readonly paths: readonly string[]; readonly archive: Payload };
  /** The statements with which the program has set its packages up. */
  readonly carried?: CarriedSetUp;
  /** The snapshots with values whose initializers must be awaited before a task can start. */
  readonly awaitedSnapshots?: readonly number[];
  /** The files given to `addFile`, by name. */
  readonly files: readonly (readonly [name: string, content: Payload])[];
  /** The functions given to `sc.setup`, each in a snapshot of its own. */
  readonly setUps?: readonly FunctionRef[];
  /** A list of the methods that the program has put on JavaScript's own objects. */
  readonly builtinAdditions?: FunctionRef;
  readonly environment?: TaskEnvironment;
  /** Whether a task's failure must leave out the record that caused it. */
  readonly hidesRecords?: boolean;
  /**
   * How many jobs of the application this one carries on. Each numbers its stages and snapshots
   * from 0 again, so what is stored or kept under such a number belongs to one generation.
   */
  readonly generation?: number;
}

/** A snapshot whose roots are statements, each as a function, in the order that they ran. */
export interface CarriedSetUp {
  /** The same for two actions if the statements and their values are. */
  readonly digest: string;
  readonly snapshot: Payload;
  /** For each statement, the class that it describes. One without a class runs once in each worker. */
  readonly classIds: readonly (number | null)[];
}

/** What tasks find in `process.env`. */
export interface TaskEnvironment {
  readonly variables: Readonly<Record<string, string>>;
  /** Whether these replace the worker's own variables. Otherwise they are added to them. */
  readonly isWhole: boolean;
}
