import { join } from 'node:path';
import { createTempFolder } from '../../src/support/temp-folder.ts';
import aggregate from '../flashover/aggregate-strings.ts';
import sort from '../flashover/sort.ts';
import { figure, table } from '../harness/markdown.ts';
import { runModelled } from '../model/run.ts';
import { measureSpeeds } from '../model/speeds.ts';
import { jobOf } from '../workloads.ts';
import type { Measure } from './measure.ts';

const MAX_MEASURED_MB = 256;

const CASES = [
  ['aggregation, 126.8 GB', 'aggregate-strings', aggregate, { bytes: 126.8e9, files: 200 }],
  ['sort, 1 TB', 'sort', sort, { bytes: 1e12, files: 1000 }],
  ['aggregation, 2.7 TB', 'aggregate-strings', aggregate, { bytes: 2.68e12, files: 1000 }],
] as const;

/** What large jobs would take on AWS, from speeds measured here and the assumptions in `model/`. */
export const cloud: Measure = async ({ engines, megabytes }) => {
  if (!engines.some(({ name }) => name === 'flashover')) return undefined;
  const rows: string[][] = [];
  for (const [title, workload, program, input] of CASES) {
    const { args } = await jobOf(workload, Math.min(megabytes, MAX_MEASURED_MB));
    const speeds = await measureSpeeds(program, args[0]!, join(createTempFolder(), 'output'));
    const { seconds, taskSeconds, cost, driverHeapMb } = await runModelled(program, speeds, input);
    rows.push([
      title,
      figure(1e-3 / speeds.msPerByte.map, ' MB/s'),
      figure(seconds, ' s'),
      figure(taskSeconds, ' s'),
      `$${figure(cost.usd, '')}`,
      ...[cost.invokes, cost.requests.get, cost.requests.put].map((n) => n.toLocaleString('en-US')),
      figure(driverHeapMb, ' MB'),
    ]);
  }
  const header = ['job', 'map speed, measured', 'time', 'until the last task', 'cost'];
  return `## On AWS, modelled\n\n${table([...header, 'invokes', 'GETs', 'PUTs', "driver's heap"], rows)}`;
};
