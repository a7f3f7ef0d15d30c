import { readFileSync } from 'node:fs';
import type { ProgramOrder } from '../../../../backends/aws/wire/events.ts';
import { sha256 } from '../../../../base/support/digest.ts';
import type { DriverSession } from '../driver-session.ts';
import type { InDriverBackend } from '../in-driver-backend.ts';
import { EarlierJob } from './earlier-job.ts';
import { Reuse } from './reuse.ts';

/** What a deploy may change about the tasks. */
export interface StackSetting {
  /** Identifies the build of Flashover. */
  readonly engine: string;
  /** The construct's `environment`. */
  readonly variables: Readonly<Record<string, string | undefined>>;
}

/** `enginePath` is a bundle that holds every operator and format. It is read when first needed. */
export function deployedSetting(enginePath: string): () => StackSetting {
  const names = process.env.FLASHOVER_VARIABLES?.split(',') ?? [];
  const variables = Object.fromEntries(names.map((name) => [name, process.env[name]]));
  let engine: string | undefined;
  return () => ({ engine: (engine ??= sha256(readFileSync(enginePath))), variables });
}

/** One driver's turn at a job module. */
export interface ProgramJob {
  readonly order: ProgramOrder;
  readonly session: DriverSession;
  readonly backend: InDriverBackend;
  readonly stack: StackSetting;
}

/** Reads the journals of the jobs that this one carries on, if there are any. */
export async function openReuse({ order, session, backend, stack }: ProgramJob): Promise<Reuse> {
  const { appId, program, options, resumes } = order;
  const earlier = [];
  for (const id of resumes?.jobIds ?? []) {
    earlier.push(await EarlierJob.load(id, session));
  }
  const variables = Object.entries({ ...stack.variables, ...options.env }).sort();
  const setting = {
    engine: stack.engine,
    submission: program.key ?? appId,
    variables: sha256(JSON.stringify(variables)),
  };
  const { storage, copy } = backend;
  return Reuse.open(session, { appId, storage, copy, setting, earlier });
}
