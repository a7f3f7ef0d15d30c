// How a job module's calls to its back end stand in the journal.
import type { InlineOrStored } from '../../../../backends/aws/wire/inline-or-stored.ts';
import type { ErrorReport } from '../../../../base/support/errors.ts';
import type { DriverReply } from '../../../../protocol/plan/driver-protocol.ts';
import type { JobEvent } from '../../../../protocol/plan/events.ts';

export const CALLS = 'calls';

export type Answer =
  { readonly reply: InlineOrStored<DriverReply> } | { readonly error: ErrorReport };

/** A call or its answer. `digest` is the request's fingerprint. */
export type CallEntry = { readonly name: string } & (
  | { readonly kind: 'asked'; readonly digest: string; readonly what: string }
  | { readonly kind: 'answered'; readonly answer: Answer; readonly ended?: JobEvent }
);

export function nameOfAction(stageId: number): string {
  return `run ${stageId}`;
}
