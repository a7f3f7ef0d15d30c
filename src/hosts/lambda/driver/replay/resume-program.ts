/*
 * Replaying a job module after a hand-over.
 *
 * A submitted job module runs inside the driver function, and may need longer than one invocation.
 * A running JavaScript program cannot be saved and moved. So each new driver runs it again from its
 * start, and answers from the journal the calls that it has already made, as durable workflow
 * engines do. The program soon arrives where it was, without running a finished action again.
 *
 * `RecordedBackend` stands between the program and the real back end, and looks up each call:
 *
 *   in the journal        what happens
 *   asked and answered    the recorded reply or error is returned
 *   asked only            the call is made again, and an action resumes from its own journal
 *   absent                the call is recorded and made, and its answer is recorded
 *
 * This works only if the program is deterministic, so we help it and check it:
 * - `CallOrder` releases answers in their recorded order, so concurrent actions interleave as
 *   before.
 * - Samples without a seed derive one from the job's id.
 * - `ReplayFingerprints` hashes each request with its functions and data. If an action differs from
 *   the recorded one, or the program ends without making a recorded call, the replay has diverged
 *   and the job fails, instead of returning answers to other questions.
 *
 * The journal also counts the program's prints, so that a replay does not log them again, and holds
 * its final outcome, so that no driver replays a program whose data has been removed. Any other
 * side effect of the program's own code happens again under each driver.
 *
 * Carrying on a job that has ended is another matter, with a journal of its own: see `reuse/reuse.ts`.
 */
import { log } from '../../../../base/support/log.ts';
import type { RunOptions } from '../../../../protocol/plan/task.ts';
import { reportError, reviveError } from '../../../../base/support/error-report.ts';
import type { ErrorReport } from '../../../../base/support/errors.ts';
import type { Backend } from '../../../../backends/backend.ts';
import { RecordedBackend } from './recorded-backend.ts';
import { openReuse, type ProgramJob } from '../reuse/open-reuse.ts';

const PRINTED = 'printed';
const OUTCOME = 'outcome';

type Outcome = { readonly json: string } | { readonly error: ErrorReport };

/**
 * Runs a program from its start, and returns its result as JSON. `onPrint` receives the program's
 * own output.
 */
export type RunFromStart = (backend: Backend, options: RunOptions) => Promise<string>;

/**
 * Replays what the program did under earlier drivers, and runs it on to its end. Its data is removed
 * if it succeeds. Otherwise that stays until it expires, for a job that carries this one on.
 */
export async function resumeProgram(job: ProgramJob, run: RunFromStart): Promise<string> {
  const { session, backend } = job;
  const outcome = session.journal.past<Outcome>(OUTCOME)[0] ?? (await runToOutcome(job, run));
  // Commit the outcome first, because no driver could replay the program once its data is removed.
  await session.commit();
  if ('error' in outcome) throw reviveError(outcome.error);
  // The commit has found out whether the job was cancelled at the last moment.
  session.options.signal.throwIfAborted();
  // Data that cannot be removed now expires later, so a failure here must not lose the result.
  await backend
    .stop()
    .catch((error) => log('warn', 'Clearing up failed', { error: String(error) }));
  return outcome.json;
}

async function runToOutcome(job: ProgramJob, run: RunFromStart): Promise<Outcome> {
  const { session, backend } = job;
  const divergence = new AbortController();
  const reuse = await openReuse(job);
  const recorded = new RecordedBackend(backend, session, reuse, (error) => divergence.abort(error));
  const [printedBefore = 0] = session.journal.past<number>(PRINTED);
  let printCount = 0;
  let outcome: Outcome;
  try {
    const json = await run(recorded, {
      signal: AbortSignal.any([session.options.signal, divergence.signal]),
      onPrint(printed) {
        if (++printCount <= printedBefore) return;
        session.options.onPrint(printed);
        session.journal.replace(PRINTED, [printCount]);
      },
      onEvent(event) {
        if (!recorded.replayedEvents.has(event)) session.options.onEvent(event);
      },
    });
    recorded.checkNoneLeft();
    outcome = { json };
  } catch (error) {
    await session.assertOwner();
    outcome = { error: reportError(error) };
  }
  session.journal.append(OUTCOME, outcome);
  return outcome;
}
