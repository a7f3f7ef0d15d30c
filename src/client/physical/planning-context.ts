import type { Payload } from '../../base/store/payload.ts';
import type { ClassTable } from '../../data/records/class-table.ts';
import type { InputFile, ListRequest } from '../../protocol/plan/driver-protocol.ts';
import type { Layout } from '../logical/layout.ts';
import type { LogicalNode } from '../logical/nodes.ts';
import type { ShippedValue } from '../logical/shipped-value.ts';

export interface ProbeOptions {
  /** @default all of them */
  readonly partitions?: readonly number[];
  /**
   * For a job that only samples or counts a node before the real one reads it: that node. The
   * shuffles before it must then hold enough for both.
   */
  readonly laterNeeds?: LogicalNode;
}

/** What finding layouts and planning may ask of the action that needs them. */
export interface PlanningContext {
  readonly appId: string;
  readonly classes: ClassTable;
  /** The application's `defaultParallelism`, if the program has set one. */
  readonly chosenParallelism: number | undefined;
  /** Numbers a shuffle or a cache. The numbers come from the same sequence as those of stages. */
  newStoredId(): number;
  ship(value: unknown): ShippedValue;
  /** The tasks can read these bytes from the next job on. */
  upload(bytes: Uint8Array): Payload;
  list(request: ListRequest): Promise<readonly InputFile[]>;
  layoutOf(node: LogicalNode): Promise<Layout>;
  /** Runs a job, and gives the records of each partition. */
  run<T>(node: LogicalNode, options?: ProbeOptions): Promise<T[][]>;
  /**
   * Does some work, or joins it if it is under way for this key. It goes on for as long as any
   * action wants it, and `signal` aborts when none does.
   */
  share<T>(key: object, work: (signal: AbortSignal) => Promise<T>): Promise<T>;
}
