import type { DriverReply } from '../../../plan/driver-protocol.ts';
import { reasonOf } from '../../../scheduler/job-monitor.ts';
import type { Ending } from '../jobs/job-record.ts';

const MAX_REASON_LENGTH = 1000;

/** A failed task is a reply to the library, but a failed job to whoever reads the record. */
export function endingOf(reply: DriverReply): Ending {
  if (reply === null || !('failure' in reply)) return { state: 'succeeded', result: reply };
  const { stageId, partition, failure } = reply;
  const reason = reasonOf(failure)!.slice(0, MAX_REASON_LENGTH);
  const message = `Partition ${partition} of stage ${stageId} failed: ${reason}`;
  return { state: 'failed', error: { name: 'TaskError', message }, result: reply };
}
