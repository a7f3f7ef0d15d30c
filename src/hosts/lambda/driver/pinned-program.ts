// Keeps a job's code in the bucket, so that a deploy cannot change it between two of the job's drivers.
import type { ProgramOrder } from '../../../backends/aws/wire/events.ts';
import { programKeyOf } from '../../../backends/aws/wire/keys.ts';
import { archiveKey } from '../../../base/store/layout.ts';
import { ObjectMissingError } from '../../../base/store/object-store.ts';
import { BackendError } from '../../../base/support/errors.ts';
import { decodeProgram, encodeProgram, type Program } from '../../job-module/program.ts';
import type { DriverSession } from './driver-session.ts';

/** The named jobs in the driver function's own package. */
export interface DeployedJobs {
  program(name: string): Promise<Uint8Array>;
  /** The whole packages that a named job needs. */
  archive(digest: string): Promise<Uint8Array>;
}

export async function pinnedProgram(
  { appId, program: { name, key = programKeyOf(appId) }, resumes }: ProgramOrder,
  session: DriverSession,
  deployed: DeployedJobs,
): Promise<Program> {
  const { store } = session;
  const stored = await store.get(key).catch((error: unknown) => {
    if (!(error instanceof ObjectMissingError)) throw error;
  });
  if (stored) {
    // The bucket expires objects by age, so a retry writes its code anew.
    if (resumes && session.term === 0) await store.put(key, stored);
    return decodeProgram(stored);
  }
  if (name === undefined) throw new BackendError("The job's code has expired. Submit it again.");

  const program = await withArchiveStored(decodeProgram(await deployed.program(name)));
  await session.assertOwner();
  await store.put(key, encodeProgram(program));
  return program;

  async function withArchiveStored({ whole, ...rest }: Program): Promise<Program> {
    if (!whole) return rest;
    const { digest } = whole.archive;
    const archive = { ...whole.archive, key: archiveKey(digest) };
    if (!(await store.stat(archive.key)))
      await store.put(archive.key, await deployed.archive(digest));
    return { ...rest, whole: { ...whole, archive } };
  }
}
