import { randomUUID } from 'node:crypto';
import type { JobMemory, OnceCall } from '../../../../backends/backend.ts';
import {
  type InlineOrStored,
  pack,
  unpack,
} from '../../../../backends/aws/wire/inline-or-stored.ts';
import { journalFolder } from '../../../../backends/aws/wire/keys.ts';
import { inlineBytes, type InlinePayload, inlinePayload } from '../../../../base/store/payload.ts';
import type { DriverSession } from '../driver-session.ts';
import type { Reuse } from '../reuse/reuse.ts';

const ONCE = 'once';
/** Every driver copies the whole journal, so a larger result is stored as an object of its own. */
const MAX_INLINE_BYTES = 16 * 1024;

interface Entry extends OnceCall {
  readonly outcome: InlineOrStored<InlinePayload>;
  readonly hasFailed?: boolean;
}

/** Keeps the outcomes of `sc.once` in the job's journal. */
export function journalMemory(session: DriverSession, reuse: Reuse): JobMemory {
  const { journal, store, jobId } = session;
  const past = new Map(journal.past<Entry>(ONCE).map((entry) => [entry.name, entry]));

  /** Mended code gets an earlier result only if the function is known to be the same in every way. */
  function inherited({ name, digest }: OnceCall): Entry | undefined {
    const { submission, variables } = reuse.setting;
    for (const { id, journal, setting } of reuse.earlier) {
      const entry = journal.past<Entry>(ONCE).find((one) => one.name === name && !one.hasFailed);
      if (!entry) continue;
      const isUnchanged =
        digest !== undefined && digest === entry.digest && setting?.variables === variables;
      if (isUnchanged || setting?.submission === submission) return entry;
      reuse.report(
        `A function given to once runs again, because it may differ from that of job ${id}.`,
      );
      break;
    }
    return undefined;
  }

  return {
    async recall(call) {
      const entry = past.get(call.name) ?? inherited(call);
      if (entry) return inlineBytes(await unpack(entry.outcome, store));
      // The function is about to run, which a driver that has been replaced must not let it.
      await session.assertOwner();
      return undefined;
    },
    async remember(call, { bytes, hasFailed }) {
      const key = `${journalFolder(jobId)}/once-${randomUUID()}`;
      const outcome = await pack(inlinePayload(bytes), MAX_INLINE_BYTES, store, key);
      journal.append(ONCE, { ...call, outcome, hasFailed } satisfies Entry);
      // The program goes on only once a successor would see the same outcome.
      await session.commit();
    },
  };
}
