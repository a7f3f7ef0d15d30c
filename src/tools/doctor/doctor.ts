import { SparkContext } from '../../client/rdd/spark-context.ts';
import { accountChecks } from './account-checks.ts';
import { carryOut, type Check, type Finding } from './findings.ts';
import { readCheck, smallJobCheck, writeCheck } from './job-checks.ts';
import { type Measurement, Measurements, TASKS_AT_ONCE } from './measurements.ts';

/** Far more than the checks should cost, in case something is badly wrong. */
const MAX_COST_USD = 0.1;

export interface Examination {
  readonly master: string;
  readonly read: readonly string[];
  readonly write: readonly string[];
  readonly onFinding: (finding: Finding) => void;
  /** Gets the context once there is one, to stop it if the user interrupts. */
  readonly onContext: (sc: SparkContext) => void;
}

export interface Diagnosis {
  readonly findings: readonly Finding[];
  readonly measurements: readonly Measurement[];
  readonly costUsd: number;
}

/** Runs the checks in order, and stops at a failure that would fail the rest too. */
export async function examine({
  master,
  read,
  write,
  onFinding,
  onContext,
}: Examination): Promise<Diagnosis> {
  const findings: Finding[] = [];
  let measurements: readonly Measurement[] = [];
  async function passes(check: Check): Promise<boolean> {
    const finding = await carryOut(check);
    findings.push(finding);
    onFinding(finding);
    return finding.status !== 'failed';
  }

  for (const check of accountChecks(master)) {
    if (!(await passes(check))) return { findings, measurements, costUsd: 0 };
  }
  const sc = new SparkContext({
    master,
    appName: 'flashover doctor',
    maxConcurrency: TASKS_AT_ONCE,
    maxCostUsd: MAX_COST_USD,
    maxTaskAttempts: 2,
    progress: false,
  });
  onContext(sc);
  const meter = new Measurements(sc);
  if (await passes(smallJobCheck(sc))) {
    for (const [index, path] of read.entries()) await passes(readCheck(sc, path, index));
    for (const [index, path] of write.entries()) await passes(writeCheck(sc, path, index));
    await passes({
      check: 'Measuring',
      cure: "Look at the task function's log. It needs about 256 MB for this.",
      run: async () => ((measurements = await meter.take()), 'done'),
    });
  }
  await passes({
    check: 'Clearing up',
    cure: "Nothing: the stack's bucket expires what is left.",
    run: () => sc.stop().then(() => 'done'),
  });
  return { findings, measurements, costUsd: sc.cost.usd };
}
