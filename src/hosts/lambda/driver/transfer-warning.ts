import type { NatRoute } from '../../../backends/aws/wire/settings.ts';
import { formatBytes, formatUsd } from '../../../base/support/quantities.ts';
import type { FileSplit } from '../../../data/files/splits.ts';
import { transferUsd } from '../../../protocol/metrics/cost.ts';
import type { Job } from '../../../protocol/plan/job.ts';

/** How the tasks reach S3. */
export interface S3Routes {
  readonly nat?: NatRoute;
  /** The bucket's Region, if that is known to be another than the stack's. */
  otherRegionOf(bucket: string): Promise<string | undefined>;
}

const GB = 2 ** 30;

/** One warning for each charged way that the job's data would take, by a name for that way. */
export async function transferWarnings(job: Job, routes: S3Routes): Promise<Map<string, string>> {
  const warnings = new Map<string, string>();
  let localBytes = 0;
  for (const [bucket, bytes] of bytesToRead(job)) {
    const region = await routes.otherRegionOf(bucket);
    if (region === undefined) {
      localBytes += bytes;
      continue;
    }
    const usdPerGb = transferUsd({ crossRegionBytes: GB, natBytes: routes.nat ? GB : 0 });
    warnings.set(
      bucket,
      `s3://${bucket} is in another Region (${region}), so all that is read or saved there costs ` +
        `${priced(usdPerGb, bytes)} A stack in that Region would pay none of this.`,
    );
  }
  if (routes.nat === 'all') {
    const usdPerGb = transferUsd({ crossRegionBytes: 0, natBytes: GB });
    warnings.set(
      'through NAT',
      `Tasks reach S3 through NAT, so all that they read, shuffle or save costs ${priced(usdPerGb, localBytes)} ` +
        "Give the VPC a gateway endpoint for S3, or set the construct's hasS3Endpoint if it has one.",
    );
  }
  return warnings;
}

function priced(usdPerGb: number, bytes: number): string {
  const rate = `about ${formatUsd(usdPerGb)} a GB`;
  if (bytes === 0) return `${rate}.`;
  return `${rate}: up to ${formatUsd((usdPerGb * bytes) / GB)} for the ${formatBytes(bytes)} of this job's input.`;
}

/** By bucket, for those that the job reads or saves in. */
function bytesToRead({ nodes, outputFolder }: Job): Map<string, number> {
  const totals = new Map<string, number>();
  function add(address: unknown, bytes: number): void {
    const bucket = /^s3:\/\/([^/]+)/.exec(String(address))?.[1];
    if (bucket !== undefined) totals.set(bucket, (totals.get(bucket) ?? 0) + bytes);
  }
  for (const node of nodes) {
    if (node.kind === 'cache') add(node.folder, 0);
    if (node.kind !== 'operator') continue;
    for (const split of (node.splits ?? []).flat() as (Partial<FileSplit> | null)[]) {
      if (split?.address) add(split.address, (split.end ?? 0) - (split.start ?? 0));
    }
  }
  add(outputFolder, 0);
  return totals;
}
