// What the engine must know to read a file format. Listing is done for it.
import type { Address } from '../../base/store/storage.ts';
import type { Awaitable } from '../../base/support/inference.ts';
import type { FilePartition, FileSplit, SplitRule } from '../../data/files/splits.ts';
import type { InputFile, ListRequest } from '../../protocol/plan/driver-protocol.ts';
import type { InputPaths } from '../../protocol/plan/input-paths.ts';
import type { Operator } from '../operators/flow.ts';
import type { Rules } from './options.ts';
import type { Pushdown } from './pushdown.ts';

export interface ScanFormat<Options> {
  readonly rules: Rules<Options>;
  /** The folders inside a folder that are read without `recursive`. */
  readonly subfolders?: InputPaths['subfolders'];
  /** Whether its records are rows, of which its reader can leave out what a `Pushdown` allows. */
  readonly takesPushdown?: boolean;
  /** Whether its reader can stand in for filters: see `Pushdown.afterFilters`. */
  readonly decidesFilters?: boolean;
  /** What the driver should look for as it lists, such as a table's metadata. */
  readonly listing?: (options: Options) => Pick<ListRequest, 'as' | 'marksHeaderless'>;
  /** In the program: cuts the listed files into partitions. */
  readonly split: (files: readonly InputFile[], rule: SplitRule) => FilePartition[];
  /** In the program: adds to each split what it must know of the others. */
  readonly annotate?: (
    partitions: FilePartition[],
    tools: AnnotationTools<Options>,
  ) => Awaitable<FilePartition[]>;
  /** In a task: gives records that describe its splits, when `annotate` asks for a survey. */
  readonly surveyor?: (options: Options) => Operator;
  /** In a task: gives numbers that add up to its partition's rows, without reading them. */
  readonly counter?: (options: Options) => Operator;
  /** In a task: gives the records of its partition's splits. */
  readonly reader: (options: Options, pushdown: Pushdown) => Operator;
}

export interface AnnotationTools<Options> {
  readonly options: Options;
  readonly patterns: readonly Address[];
  /** Runs the format's `surveyor` on each of these splits, in a job of its own. */
  readonly survey: (splits: readonly FileSplit[]) => Promise<readonly unknown[]>;
  /** The same, with one task for each group of splits. */
  readonly surveyGroups: (groups: readonly FilePartition[]) => Promise<readonly unknown[]>;
}
