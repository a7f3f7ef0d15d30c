import type { Cost, StoreRequests, Transfer, Usage } from '../plan/metrics.ts';
import { CostLimitError } from '../../base/support/errors.ts';
import { formatUsd } from '../../base/support/quantities.ts';

/** List prices in us-east-1, for arm64 functions and S3 Standard. */
const USD_PER_GB_SECOND = 0.0000133334;
const USD_PER_INVOKE = 0.2e-6;
const USD_PER_REQUEST: StoreRequests = { get: 0.4e-6, put: 5e-6, list: 5e-6, delete: 0 };
const USD_PER_API_REQUEST = 3.5e-6;
/** Between most Regions. Some pairs cost half of this, and some several times as much. */
const USD_PER_CROSS_REGION_GB = 0.02;
const USD_PER_NAT_GB = 0.045;

const REQUEST_KINDS = Object.keys(USD_PER_REQUEST) as (keyof StoreRequests)[];

export const NO_REQUESTS: StoreRequests = { get: 0, put: 0, list: 0, delete: 0 };

/** The functions' default memory, which a local run's estimate assumes too. */
export const ONE_VCPU_MB = 1769;

/** Adds up some usages, and prices the total. */
export function costOf(usages: Iterable<Partial<Usage>>): Cost {
  const total = { gbSeconds: 0, invokes: 0, requests: { ...NO_REQUESTS } };
  const transfer = { crossRegionBytes: 0, natBytes: 0 };
  let apiRequests = 0;
  for (const usage of usages) {
    total.gbSeconds += usage.gbSeconds ?? 0;
    total.invokes += usage.invokes ?? 0;
    for (const kind of REQUEST_KINDS) total.requests[kind] += usage.requests?.[kind] ?? 0;
    apiRequests += usage.apiRequests ?? 0;
    transfer.crossRegionBytes += usage.transfer?.crossRegionBytes ?? 0;
    transfer.natBytes += usage.transfer?.natBytes ?? 0;
  }
  let usd = total.gbSeconds * USD_PER_GB_SECOND + total.invokes * USD_PER_INVOKE;
  for (const kind of REQUEST_KINDS) usd += total.requests[kind] * USD_PER_REQUEST[kind];
  usd += apiRequests * USD_PER_API_REQUEST + transferUsd(transfer);
  return {
    ...total,
    ...(apiRequests > 0 && { apiRequests }),
    ...(transferUsd(transfer) > 0 && { transfer }),
    usd,
  };
}

export function transferUsd({ crossRegionBytes, natBytes }: Transfer): number {
  return (crossRegionBytes * USD_PER_CROSS_REGION_GB + natBytes * USD_PER_NAT_GB) / 2 ** 30;
}

export function gbSecondsOf(memoryMb: number, durationMs: number): number {
  return (memoryMb / 1024) * (Math.ceil(durationMs) / 1000);
}

/** An estimate for one invoke, which includes polling the store once a second for a stop request. */
export function invokeUsage(memoryMb: number, durationMs: number): Usage {
  return {
    gbSeconds: gbSecondsOf(memoryMb, durationMs),
    invokes: 1,
    requests: { ...NO_REQUESTS, get: Math.floor(durationMs / 1000) },
  };
}

export function overBudget(maxCostUsd: number): CostLimitError {
  return new CostLimitError(
    `This context's cost has reached its maxCostUsd of ${formatUsd(maxCostUsd)}, so it runs no ` +
      'more tasks. Raise maxCostUsd, or give the program less to do.',
  );
}
