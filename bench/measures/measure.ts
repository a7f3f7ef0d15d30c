import type { Engine } from '../harness/engines.ts';
import type { Workload } from '../workloads.ts';

export interface Plan {
  readonly engines: readonly Engine[];
  readonly workloads: readonly Workload[];
  readonly megabytes: number;
  readonly runs: number;
  readonly cores: number;
  readonly tasks: number;
  readonly taskMemory?: number;
}

/** Gives a section of the report, in Markdown, or nothing if the plan has no engine for it. */
export type Measure = (plan: Plan) => Promise<string | undefined>;
