// A job module's order stays beside its journal, so that the job can be retried even if no driver ever ran it.
import { ObjectMissingError, type ObjectStore } from '../../../base/store/object-store.ts';
import type { ProgramOrder } from '../wire/events.ts';
import { parseJson } from '../wire/inline-or-stored.ts';
import { journalFolder, ORDER_NAME } from '../wire/keys.ts';
import { RECORD_FORMAT } from './job-record.ts';

interface StoredOrder {
  readonly format: typeof RECORD_FORMAT;
  readonly order: ProgramOrder;
}

export function keepOrder(store: ObjectStore, jobId: string, order: ProgramOrder): Promise<void> {
  const stored: StoredOrder = { format: RECORD_FORMAT, order };
  return store.put(orderKey(jobId), Buffer.from(JSON.stringify(stored)));
}

/** Gives nothing once the order has expired. */
export async function readOrder(
  store: ObjectStore,
  jobId: string,
): Promise<ProgramOrder | undefined> {
  try {
    return parseJson<StoredOrder>(await store.get(orderKey(jobId))).order;
  } catch (error) {
    if (error instanceof ObjectMissingError) return undefined;
    throw error;
  }
}

function orderKey(jobId: string): string {
  return `${journalFolder(jobId)}/${ORDER_NAME}`;
}
