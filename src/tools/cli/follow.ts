import type { StackClient } from '../../backends/aws/client/stack-client.ts';
import { ProgressDisplay } from '../../client/progress/progress-display.ts';
import { costOf } from '../../protocol/metrics/cost.ts';
import type { JobEvent } from '../../protocol/plan/events.ts';
import { exitCodeFor } from './exit.ts';
import { printingOutput, printJsonResult } from './output.ts';
import { printCost } from './reports.ts';

export interface FollowFlags {
  readonly master: string;
  readonly detach?: boolean;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

/** Shows a job that has just been started, and prints its result. */
export async function followStarted(
  stack: StackClient,
  id: string,
  { master, detach, json, quiet }: FollowFlags,
): Promise<void> {
  if (detach) return console.log(json ? JSON.stringify({ id }) : id);

  process.once('SIGINT', () => {
    console.error(`\nThe job runs on. To stop it: flashover cancel ${id} --master ${master}`);
    process.exit(exitCodeFor('SIGINT'));
  });
  if (!quiet) console.error(`Submitted job ${id}. It runs on if you leave.`);
  const display = quiet ? undefined : new ProgressDisplay({ isEstimate: false });
  const onEvent = (event: JobEvent): void => display?.note(event);
  const status = await stack
    .follow(id, { ...printingOutput, onEvent })
    .finally(() => display?.close());
  if (status.cost && !quiet) printCost('Cost', costOf([status.cost, stack.usage]));
  if (status.state === 'failed' && !quiet) {
    console.error(`To run only what is left: flashover retry ${id}, or submit --resume ${id}`);
  }
  printJsonResult(await stack.resultJson(status), json);
}
