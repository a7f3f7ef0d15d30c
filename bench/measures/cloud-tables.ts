import { TABLE_PROGRAMS } from '../flashover/tables/index.ts';
import { figure, table } from '../harness/markdown.ts';
import { AWS } from '../../src/protocol/metrics/aws-model.ts';
import { modelTables } from '../model/table-tasks.ts';
import { tablesOf } from '../table-jobs.ts';
import type { Measure } from './measure.ts';

const MODELLED_SCALE = 1000;
const MAX_MEASURED_SCALE = 1;
/** The generator's default, which the other measures read, and that of Spark's writer. */
const ROW_GROUP_MIB = [7, 128];

/** As its authors published them for warm functions, in arXiv 2501.07771. */
const SKYRISE = [
  { name: 'q6', seconds: 5.7, usd: 0.05 },
  { name: 'q12', seconds: 19.2, usd: 0.226 },
] as const;

const ASSUMPTIONS = `Nothing here ran on AWS. The real planner and scheduler ran on a virtual clock, assuming that:

- Each table is 1,000 Snappy files. A stage's processor time, GETs and bytes grow in proportion to its input, from a second, warm run on one core here. Nothing spills.
- Before a scan, a job compares the files' schemas, with two reads of each.
- Functions of 1,769 MB are warm, as Skyrise's were, and ${AWS.concurrency} run at once. Each has a core as fast as this one, and ${AWS.bytesPerMs / 1000} MB/s each way. Fetching overlaps with computing.
- A GET takes ${AWS.getMs} ms and a PUT ${AWS.putMs} ms. A bucket serves ${AWS.getsPerSecondPerBucket.toLocaleString('en-US')} GETs a second.
- ${100 * AWS.stragglers.share}% of tasks are ${AWS.stragglers.slowness} times as slow. Join keys are even.
- Prices are list prices. The API, the driver's journal and TLS are left out.

Skyrise's figures are its authors' own, measured on AWS over files of their own making (arXiv 2501.07771).`;

/** What TPC-H's queries 6 and 12 would take on Lambda, from speeds and bytes measured here. */
export const cloudTables: Measure = async ({ engines, jobs, scale: chosenScale }) => {
  const queries = SKYRISE.filter(({ name }) => jobs.includes(name));
  if (queries.length === 0 || !engines.some(({ name }) => name === 'flashover')) return undefined;
  const scale = Math.min(chosenScale, MAX_MEASURED_SCALE);
  const rows: string[][] = [];
  for (const skyrise of queries) {
    for (const rowGroupMib of ROW_GROUP_MIB) {
      const paths = await tablesOf(skyrise.name, { scale, rowGroupMib });
      const program = TABLE_PROGRAMS[skyrise.name];
      const { seconds, roundSeconds, cost } = await modelTables(
        program,
        paths,
        MODELLED_SCALE / scale,
      );
      rows.push([
        `${skyrise.name}, row groups of ${rowGroupMib} MiB`,
        figure(seconds, ' s'),
        roundSeconds.map((round) => round.toFixed(1)).join(' + '),
        `$${figure(cost.usd, '')}`,
        ...[Math.round(cost.gbSeconds), cost.requests.get, cost.requests.put].map((n) =>
          n.toLocaleString('en-US'),
        ),
        `${skyrise.seconds} s, $${skyrise.usd.toFixed(3)}`,
        figure(seconds / skyrise.seconds, '×'),
        figure(cost.usd / skyrise.usd, '×'),
      ]);
    }
  }
  const header = ['job', 'time', 'by round', 'cost', 'GB-seconds', 'GETs', 'PUTs'];
  return [
    `## TPC-H at scale 1,000 on Lambda, modelled from scale ${scale}`,
    table([...header, 'Skyrise, published', 'time against it', 'cost against it'], rows),
    ASSUMPTIONS,
  ].join('\n\n');
};
