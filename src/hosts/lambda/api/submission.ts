import * as z from 'zod';
import { UsageError } from '../../../base/support/errors.ts';
import type { Ancestry, JobWork, ProgramOrder } from '../../../backends/aws/wire/events.ts';
import { MAX_NAME_LENGTH } from '../../../backends/aws/wire/http.ts';
import { programKeyOf } from '../../../backends/aws/wire/keys.ts';
import { appIdSchema, checked, checkedPlan, checkKey, checkVersion } from './input.ts';
import { Refusal } from './refusal.ts';
import type { ApiServices } from './services.ts';

const KINDS = ['job', 'source', 'program', 'plan'] as const;

const count = z.int().min(1).optional();
const name = z.string().max(MAX_NAME_LENGTH).optional();
const env = z
  .record(
    z.string().regex(/^(?!TZ$)[^=\0]+$/, 'expected a name with no "=", other than TZ'),
    z.string(),
  )
  .optional();
export const programFields = {
  name,
  env,
  args: z.array(z.string('expected a string, as on a command line')).optional(),
  options: z
    .strictObject({
      defaultParallelism: count,
      maxTaskAttempts: count,
      maxConcurrency: count,
      showRecords: z.boolean().optional(),
      optimize: z.boolean().optional(),
      maxCostUsd: z.number().positive().optional(),
    })
    .default({}),
};
const namedJob = z.strictObject({ job: z.string(), ...programFields });
const inlineJob = z.strictObject({ source: z.string(), ...programFields });
const uploadedJob = z.strictObject({
  program: z.object({ version: z.number(), appId: appIdSchema, key: z.string() }),
  ...programFields,
});
const action = z.object({ plan: z.looseObject({}), name });

type ProgramBody = z.infer<z.ZodObject<typeof programFields>>;

/** A validated request to start a job. */
export interface Submission {
  readonly name: string;
  /** The application of a job module. */
  readonly appIdOf?: (jobId: string) => string;
  /** The job that it carries on. */
  readonly resumes?: string;
  /** Takes that job for the one with this id, or refuses. */
  readonly claim?: (jobId: string) => Promise<void>;
  /**
   * Stores anything that the driver will need, such as compiled source, and returns the work to
   * send to it.
   */
  readonly prepare: (jobId: string) => JobWork | Promise<JobWork>;
}

/** The job that a submission carries on. Whatever the body leaves out is as in its order. */
export interface Predecessor {
  readonly order: ProgramOrder;
  readonly resumes: Ancestry;
}

/** Where a job module comes from. */
interface ProgramSource {
  readonly defaultName: string;
  readonly appId?: string;
  /** `key` is a free one in the application's folder. */
  readonly locate: (key: string) => ProgramOrder['program'] | Promise<ProgramOrder['program']>;
}

export async function readSubmission(
  body: unknown,
  services: ApiServices,
  predecessor?: Predecessor,
): Promise<Submission> {
  const fields = checked(z.looseObject({}), body, 'the body');
  const kinds = KINDS.filter((kind) => kind in fields && !(predecessor && kind === 'plan'));
  switch (kinds.length === 1 ? kinds[0] : undefined) {
    case 'job': {
      const { job, ...rest } = checked(namedJob, body, 'the body');
      return ofProgram(named(job, services.jobNames), rest, predecessor);
    }
    case 'source': {
      const { source, ...rest } = checked(inlineJob, body, 'the body');
      return ofProgram(await inline(source, services), rest, predecessor);
    }
    case 'program': {
      const { program, ...rest } = checked(uploadedJob, body, 'the body');
      return ofProgram(uploaded(program, predecessor), rest, predecessor);
    }
    case 'plan':
      return planned(checked(action, body, 'the body'));
    case undefined:
      throw new Refusal(
        'bad-request',
        'Send either {"job": "<name>", "args": […]} or {"source": "<job module>", "args": […]}.',
      );
  }
}

function named(name: string, jobNames: readonly string[]): ProgramSource {
  if (jobNames.includes(name)) return { defaultName: name, locate: (key) => ({ name, key }) };
  const known = jobNames.length > 0 ? `Use one of: ${jobNames.join(', ')}; or add` : 'Add';
  const message = `This stack has no job of that name. ${known} it to the construct's jobs.`;
  throw new Refusal('not-found', message);
}

async function inline(source: string, { store }: ApiServices): Promise<ProgramSource> {
  // Most requests need no compiler, and should not wait for one to load.
  const { compileInline } = await import('../../job-module/inline.ts');
  const program = await compileInline(source).catch((error: unknown) => {
    throw error instanceof UsageError ? new Refusal('bad-request', error.message) : error;
  });
  return { defaultName: 'inline', locate: (key) => store.put(key, program).then(() => ({ key })) };
}

function uploaded(
  { version, appId, key }: z.infer<typeof uploadedJob>['program'],
  predecessor: Predecessor | undefined,
): ProgramSource {
  checkVersion(version);
  checkKey(key, predecessor?.order.appId ?? appId, ['code']);
  return { defaultName: 'program', appId, locate: () => ({ key }) };
}

function planned({ plan, name = 'action' }: z.infer<typeof action>): Submission {
  const work = { kind: 'job', plan: checkedPlan(plan) } as const;
  return { name, prepare: () => work };
}

function ofProgram(
  source: ProgramSource,
  body: ProgramBody,
  predecessor?: Predecessor,
): Submission {
  const { order: earlier, resumes } = predecessor ?? {};
  const { name = source.defaultName, args = earlier?.args ?? [] } = body;
  const env = earlier?.options.env ? { ...earlier.options.env, ...body.env } : body.env;
  const options = { ...earlier?.options, ...body.options, env, appName: name };
  const appIdOf = (jobId: string): string => earlier?.appId ?? source.appId ?? `app-${jobId}`;
  async function prepare(jobId: string): Promise<JobWork> {
    const appId = appIdOf(jobId);
    const program = await source.locate(programKeyOf(appId, resumes && jobId));
    return { kind: 'program', order: { appId, program, args, options, resumes } };
  }
  return { name, appIdOf, prepare };
}
