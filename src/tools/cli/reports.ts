import type { JobStatus, JobSummary } from '../../backends/aws/wire/http.ts';
import { transferUsd } from '../../protocol/metrics/cost.ts';
import type { Cost, Transfer } from '../../protocol/plan/metrics.ts';
import { printable, printableLines } from '../../base/support/printable.ts';
import { counted, formatBytes, formatUsd } from '../../base/support/quantities.ts';
import type { Measurement } from '../doctor/measurements.ts';

type Row = readonly (string | number)[];

export function describeCost(cost: Cost): string {
  const { usd, gbSeconds, invokes, requests, apiRequests } = cost;
  const s3 = Object.entries(requests).map(([kind, count]) => `${count} ${kind.toUpperCase()}`);
  const lambda = `${gbSeconds.toFixed(2)} GB-seconds, ${invokes} invokes`;
  const api = apiRequests ? `; API: ${counted(apiRequests, 'request')}` : '';
  return `${formatUsd(usd)} (Lambda: ${lambda}; S3: ${s3.join(', ')}${api})`;
}

/** The part of the cost that is for moving data, which has a line of its own. */
export function describeTransfer(transfer: Transfer): string {
  const ways = { 'between Regions': transfer.crossRegionBytes, 'through NAT': transfer.natBytes };
  const moved = Object.entries(ways).flatMap(([way, bytes]) =>
    bytes > 0 ? `${formatBytes(bytes)} ${way}` : [],
  );
  return `${formatUsd(transferUsd(transfer))} of that (${moved.join(', ')})`;
}

export function printCost(label: string, cost: Cost): void {
  console.error(`${label}: ${describeCost(cost)}`);
  if (cost.transfer) console.error(`Transfer: ${describeTransfer(cost.transfer)}`);
}

export function describeJobs(jobs: readonly JobSummary[]): string {
  if (jobs.length === 0) return 'There are no jobs.';
  return table([
    ['ID', 'STATE', 'SUBMITTED', 'TIME', 'COST', 'NAME'],
    ...jobs.map((job) => {
      const cost = job.cost ? formatUsd(job.cost.usd) : '-';
      return [job.id, job.state, job.submittedAt, timeTaken(job), cost, job.name];
    }),
  ]);
}

export function describeStatus(status: JobStatus): string {
  const { id, name, state, submittedAt, stages = [], metrics, cost, error } = status;
  const facts: Row[] = [
    ['Job', `${id} (${name})`],
    ['State', state],
    ['Submitted', submittedAt],
    ['Time', timeTaken(status)],
  ];
  if (metrics) {
    const { inputBytes, shuffleWriteBytes, outputBytes } = metrics;
    facts.push([
      'Bytes',
      `${inputBytes} read, ${shuffleWriteBytes} shuffled, ${outputBytes} saved`,
    ]);
  }
  if (cost) facts.push(['Cost', describeCost(cost)]);
  if (cost?.transfer) facts.push(['Transfer', describeTransfer(cost.transfer)]);
  if (status.resumes) facts.push(['Carries on', status.resumes]);
  if (status.resumedBy) facts.push(['Carried on by', status.resumedBy]);
  const progress = stages
    .toSorted((a, b) => a.stageId - b.stageId)
    .map((one) => [one.stageId, `${one.succeeded}/${one.tasks}`, one.running, one.failedAttempts]);
  return [
    table(facts),
    ...(progress.length > 0 ? [table([['STAGE', 'DONE', 'RUNNING', 'FAILED'], ...progress])] : []),
    ...(error ? [printableLines(`${error.name}: ${error.message}`)] : []),
  ].join('\n\n');
}

export function describeMeasurements(measurements: readonly Measurement[]): string {
  return table([
    ['', 'MEASURED', 'OUR MODEL'],
    ...measurements.map(({ what, unit, measured, modelled }) => [
      what,
      measured === null ? 'none seen' : `${measured} ${unit}`,
      `${modelled} ${unit}`,
    ]),
  ]);
}

function timeTaken({ startedAt, endedAt }: JobSummary): string {
  if (startedAt === undefined) return '-';
  const end = endedAt === undefined ? Date.now() : Date.parse(endedAt);
  return `${((end - Date.parse(startedAt)) / 1000).toFixed(1)} s`;
}

function table(rows: readonly Row[]): string {
  const texts = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths = texts[0]!.map((_, i) => texts.reduce((w, row) => Math.max(w, row[i]!.length), 0));
  const line = (row: string[]) => row.map((text, i) => text.padEnd(widths[i]!)).join('  ');
  return texts.map((row) => line(row).trimEnd()).join('\n');
}
