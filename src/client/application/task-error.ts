import { reviveError } from '../../base/support/error-report.ts';
import { FlashoverError } from '../../base/support/errors.ts';
import { printable } from '../../base/support/printable.ts';
import type { FunctionSites } from '../../closures/function-sites.ts';
import type { JobFailure } from '../../protocol/plan/driver-protocol.ts';
import type { TaskFailure } from '../../protocol/plan/task.ts';

const FIELDS_DROPPED =
  '(It may lack fields that the job does not read. To see them, set optimize: false, or pass --no-optimize.)';

/** A task has failed in every attempt. If it threw, `cause` is what it threw last. */
export class TaskError extends FlashoverError {
  override name = 'TaskError';
  /** The stage of the task. */
  readonly stageId: number;
  /** The partition that it was computing. */
  readonly partition: number;
  /** How many times it was tried. */
  readonly attempts: number;
  /** How the last attempt failed, such as `'threw'` or `'out-of-memory'`. */
  readonly reason: TaskFailure['status'];
  /** The `file:line:column` of the program's own code that was running, where that is known. */
  readonly location: string | undefined;
  /** The start of the record that the function threw on, as text, unless `showRecords` is off. */
  readonly record: string | undefined;
  /** The file that the record came from, where that is known. */
  readonly file: string | undefined;

  /** @internal */
  constructor(
    job: JobFailure,
    what: string,
    cause?: Error,
    location?: string,
    dropsFields = false,
  ) {
    const { stageId, partition, attempts, failure } = job;
    const place = location === undefined ? '' : `at ${location}, `;
    const tries = attempts === 1 ? '1 attempt' : `${attempts} attempts`;
    const { record, file } = failure.status === 'threw' ? failure : {};
    const about = [
      record && `\n  Record: ${record}`,
      dropsFields && record?.includes('{') ? `\n    ${FIELDS_DROPPED}` : '',
      file && `\n  File: ${printable(file)}`,
    ];
    super(
      `${what}\n  (${place}in stage ${stageId}, partition ${partition}, after ${tries})${about.join('')}`,
      cause && { cause },
    );
    this.stageId = stageId;
    this.partition = partition;
    this.attempts = attempts;
    this.reason = failure.status;
    this.location = location;
    this.record = record;
    this.file = file;
  }
}

export async function taskErrorFor(
  job: JobFailure,
  sites: FunctionSites,
  dropsFields?: boolean,
): Promise<TaskError> {
  const { failure } = job;
  if (failure.status !== 'threw') return new TaskError(job, explain(failure));

  const cause = reviveError(failure.error);
  const frames = await sites.userFrames(failure.error.stack ?? '');
  const headline = `${cause.name}: ${cause.message}`;
  if (frames.length > 0) cause.stack = [headline, ...frames.map(({ frame }) => frame)].join('\n');
  const isPlain = cause.name === 'Error' || cause instanceof FlashoverError;
  return new TaskError(
    job,
    isPlain ? cause.message : headline,
    cause,
    frames[0]?.location,
    dropsFields,
  );
}

function explain(failure: Exclude<TaskFailure, { status: 'threw' }>): string {
  switch (failure.status) {
    case 'exited':
      return `The task's worker exited. ${failure.detail} Look for a call of process.exit.`;
    case 'out-of-memory':
      return (
        `The task ran out of memory. ${failure.detail} Use more partitions, or raise ` +
        'taskMemoryMb: an option of the context for local workers, and of the stack on AWS.'
      );
    case 'timed-out':
      return `The task ran out of time. ${failure.detail} Use more partitions, so that each is smaller.`;
    case 'unreachable':
      return `The task could not be started or did not answer. ${failure.detail} Run the action again.`;
    case 'input-lost':
      return (
        `The stored object ${failure.address} was lost each time it was rebuilt. ` +
        "Make sure that nothing removes or changes the application's data while it runs."
      );
  }
}
