import { randomUUID } from 'node:crypto';
import type {
  DriverCall,
  DriverReply,
  DriverRequest,
} from '../../../../protocol/plan/driver-protocol.ts';
import type { JobEvent } from '../../../../protocol/plan/events.ts';
import type { RunOptions } from '../../../../protocol/plan/task.ts';
import { reportError, reviveError } from '../../../../base/support/error-report.ts';
import { UsageError } from '../../../../base/support/errors.ts';
import type { Backend, JobMemory } from '../../../../backends/backend.ts';
import { journalFolder } from '../../../../backends/aws/wire/keys.ts';
import { pack, unpack } from '../../../../backends/aws/wire/inline-or-stored.ts';
import { type Answer, CALLS, type CallEntry, nameOfAction } from './call-entries.ts';
import { CallOrder } from './call-order.ts';
import { journalMemory } from './journal-memory.ts';
import { ReplayFingerprints } from './replay-fingerprints.ts';
import type { DriverSession } from '../driver-session.ts';
import { listWithoutOwnOutput } from '../reuse/earlier-listings.ts';
import { TRAIL } from '../reuse/job-trail.ts';
import type { Reuse, ReusingAction } from '../reuse/reuse.ts';

/** Every driver copies the whole journal, so a larger reply is stored as an object of its own. */
const MAX_INLINE_REPLY_BYTES = 16 * 1024;

/**
 * The back end of a job module, which records calls in the journal and replays them. A call that an
 * earlier driver answered gets the same answer, and an action that was running resumes from its own
 * journal. `resume-program.ts` explains the whole scheme.
 */
export class RecordedBackend implements Backend {
  readonly defaultParallelism: number;
  readonly memory: JobMemory;
  /**
   * Events that an earlier driver has logged. The program must receive them again, but the log must
   * not.
   */
  readonly replayedEvents = new WeakSet<JobEvent>();
  readonly #backend: Backend;
  readonly #session: DriverSession;
  readonly #reuse: Reuse;
  readonly #onDivergence: (error: Error) => void;
  readonly #order: CallOrder;
  readonly #expected = new Map<string, CallEntry & { kind: 'asked' }>();
  readonly #answered = new Map<string, CallEntry & { kind: 'answered' }>();
  readonly #fingerprints = new ReplayFingerprints();
  readonly #repeats = new Map<string, number>();
  #hasAnActionFailed = false;

  /** `onDivergence` must terminate the program, which could catch a mere rejection and carry on. */
  constructor(
    backend: Backend,
    session: DriverSession,
    reuse: Reuse,
    onDivergence: (error: Error) => void,
  ) {
    this.defaultParallelism = backend.defaultParallelism;
    this.memory = journalMemory(session, reuse);
    this.#reuse = reuse;
    this.#backend = backend;
    this.#session = session;
    this.#onDivergence = onDivergence;
    const past = session.journal.past<CallEntry>(CALLS);
    this.#order = new CallOrder(past);
    for (const entry of past) {
      if (entry.kind === 'asked') this.#expected.set(entry.name, entry);
      else this.#answered.set(entry.name, entry);
    }
  }

  upload(key: string, bytes: Uint8Array): Promise<void> {
    this.#fingerprints.noteUpload(key, bytes);
    return this.#backend.upload(key, bytes);
  }

  download(key: string): Promise<Uint8Array> {
    return this.#backend.download(key);
  }

  ask<C extends DriverCall>(
    request: DriverRequest<C> & { readonly call: C },
    options: RunOptions,
  ): Promise<DriverReply<C>>;
  async ask(request: DriverRequest, options: RunOptions): Promise<DriverReply> {
    const name = this.#admit(request);
    const recorded = this.#answered.get(name);
    if (!recorded) return this.#askAndRecord(name, request, options);
    const { answer, ended } = recorded;
    const reply = 'reply' in answer ? await unpack(answer.reply, this.#session.store) : null;
    await this.#order.waitForTurn(name, options.signal);
    if (ended) {
      this.replayedEvents.add(ended);
      options.onEvent?.(ended);
    }
    if ('error' in answer) throw reviveError(answer.error);
    return reply;
  }

  stop(): Promise<void> {
    return this.#backend.stop();
  }

  /**
   * Call this when the program has returned. It throws if the replay skipped a call that an earlier
   * run made.
   */
  checkNoneLeft(): void {
    const [left] = this.#expected.values();
    if (left) throw divergenceError(`it ended before ${left.what}`);
  }

  /**
   * Checks a call against the journal, or records it if it is new. Returns a name for it that is
   * the same under every driver.
   */
  #admit(request: DriverRequest): string {
    const digest = this.#fingerprints.ofRequest(request);
    const repeats = this.#repeats.get(digest) ?? 0;
    this.#repeats.set(digest, repeats + 1);
    const name =
      request.call === 'run' ? nameOfAction(request.job.stageId) : `${digest} ${repeats}`;
    const expected = this.#expected.get(name);
    if (expected && expected.digest !== digest) {
      const error = divergenceError(
        `${expected.what} has other steps, data or captured values this time`,
      );
      this.#onDivergence(error);
      throw error;
    }
    if (!expected) this.#record({ kind: 'asked', name, digest, what: describe(request) });
    this.#expected.delete(name);
    this.#order.noteAsked(name);
    return name;
  }

  async #askAndRecord(name: string, request: DriverRequest, options: RunOptions) {
    const session = this.#session;
    let action: ReusingAction | undefined;
    let ended: JobEvent | undefined;
    const conclude = async (answer: Answer, hasSucceeded: boolean): Promise<void> => {
      this.#hasAnActionFailed ||= request.call === 'run' && !hasSucceeded;
      const trail = await action?.end(hasSucceeded);
      await this.#order.waitForTurn(name, options.signal);
      this.#record({ kind: 'answered', name, answer, ended });
      if (trail) {
        session.journal.append(TRAIL.ended, trail);
        session.forget(trail.stageId);
      }
      if (ended) options.onEvent?.(ended);
    };
    // Hold back `job-ended` until the answer is recorded, so that one commit has both or neither.
    const onEvent = (event: JobEvent): void => {
      if (event.type === 'job-ended') ended = event;
      else options.onEvent?.(event);
    };

    let reply: DriverReply;
    try {
      action = request.call === 'run' ? await this.#reuse.begin(request.job) : undefined;
      const { onPrint } = session.options;
      const own = { ...options, onPrint, onEvent, journal: action?.journal };
      reply = await this.#pass(name, action ? { call: 'run', job: action.job } : request, own);
    } catch (error) {
      await session.assertOwner();
      await conclude({ error: reportError(error) }, false);
      throw error;
    }
    const key = `${journalFolder(session.jobId)}/reply-${randomUUID()}`;
    const packed = await pack(reply, MAX_INLINE_REPLY_BYTES, session.store, key);
    await conclude({ reply: packed }, reply === null || !('failure' in reply));
    return reply;
  }

  async #pass(name: string, request: DriverRequest, options: RunOptions): Promise<DriverReply> {
    if (request.call === 'list') {
      const list = () => this.#backend.ask<'list'>(request, options);
      return listWithoutOwnOutput(name, list, this.#reuse, this.#session.store);
    }
    if (request.call === 'unpersist') {
      // This is most likely a `finally`, and a retry will want the partitions.
      if (this.#hasAnActionFailed) return null;
      // Commit the answers so far first. Otherwise the next driver might rerun an action whose
      // persisted input is gone.
      await this.#session.commit();
    }
    return this.#backend.ask(request, options);
  }

  #record(entry: CallEntry): void {
    this.#session.journal.append(CALLS, entry);
  }
}

function describe(request: DriverRequest): string {
  if (request.call !== 'run') return `a call to ${request.call}`;
  const { stageId, nodes } = request.job;
  const label = nodes.flatMap(({ labels }) => labels).at(-1)?.method ?? 'an RDD';
  return `the action on ${label} (stage ${stageId})`;
}

function divergenceError(how: string): Error {
  return new UsageError(
    `The job module took another course when a new driver resumed it: ${how}. It must do the ` +
      'same each time: take the time from sc.startedAt, and get whatever else may change through sc.once.',
  );
}
