import { randomUUID } from 'node:crypto';
import { PROTOCOL_VERSION } from '../../../protocol/plan/driver-protocol.ts';
import type { Usage } from '../../../protocol/plan/metrics.ts';
import type { RunOptions } from '../../../protocol/plan/task.ts';
import { newApplicationId } from '../../../base/store/layout.ts';
import { pause } from '../../../base/support/abort.ts';
import type { ProgramOrder } from '../wire/events.ts';
import { hasEnded, type JobPage, type JobStatus } from '../wire/http.ts';
import { programKeyOf } from '../wire/keys.ts';
import { ApiClient } from './api-client.ts';
import { checkMaster, findApi } from './find-api.ts';
import { packageDepot } from './package-depot.ts';
import { presignedUrl, putPresigned } from './presigned.ts';
import { followJob, passOnLog, resultJson, startJob } from './remote-job.ts';

const MAX_POLL_INTERVAL_MS = 5000;

export interface ProgramSubmission extends Pick<ProgramOrder, 'options'> {
  readonly args?: ProgramOrder['args'];
  readonly env?: ProgramOrder['options']['env'];
  readonly name: string;
}

/** What the command line uses to submit, list, follow and cancel a stack's jobs. */
export class StackClient {
  readonly depot = packageDepot(() => Promise.resolve(this.#api));
  readonly #api: ApiClient;

  private constructor(api: ApiClient) {
    this.#api = api;
  }

  static async connect(master: string): Promise<StackClient> {
    checkMaster(master);
    return new StackClient(new ApiClient(await findApi(master)));
  }

  /** What this client's own calls have used, as for following a job. */
  get usage(): Usage {
    return this.#api.usage;
  }

  /** Uploads a bundled job module, starts it, and returns the new job's id. */
  submit(bundled: Uint8Array, submission: ProgramSubmission): Promise<string> {
    const appId = newApplicationId();
    return this.#start('jobs', { appId, key: programKeyOf(appId) }, bundled, submission);
  }

  /** As `submit`, for mended code that carries on a failed or cancelled job. */
  async resume(id: string, bundled: Uint8Array, submission: ProgramSubmission): Promise<string> {
    // The API refuses a job that has no application, and says why.
    const { applicationId: appId = newApplicationId() } = await this.status(id);
    const place = { appId, key: programKeyOf(appId, randomUUID()) };
    return this.#start(`jobs/${asSegment(id)}/resume`, place, bundled, submission);
  }

  /** Starts a job that carries on a failed or cancelled one with the same code, and returns its id. */
  retry(id: string, options: ProgramOrder['options']): Promise<string> {
    return startJob(this.#api, `jobs/${asSegment(id)}/retry`, { options });
  }

  async list(count: number): Promise<JobPage['jobs']> {
    const jobs: JobPage['jobs'][number][] = [];
    for (let after = ''; jobs.length < count;) {
      const limit = Math.min(count - jobs.length, 100);
      const page = await this.#api.call<JobPage>('GET', `jobs?limit=${limit}${after}`);
      jobs.push(...page.jobs);
      if (page.next === undefined) break;
      after = `&after=${page.next}`;
    }
    return jobs;
  }

  status(id: string): Promise<JobStatus> {
    return this.#api.call('GET', `jobs/${asSegment(id)}`);
  }

  /** Gives the job's status once it has ended, or else when the time is up. */
  async wait(id: string, timeoutMs = Infinity): Promise<JobStatus> {
    const start = performance.now();
    for (;;) {
      const status = await this.status(id);
      const waited = performance.now() - start;
      if (hasEnded(status) || waited >= timeoutMs) return status;
      // A long poll would keep one of the account's concurrent executions from the job's tasks.
      await pause(Math.min(100 + waited / 10, MAX_POLL_INTERVAL_MS, timeoutMs - waited));
    }
  }

  cancel(id: string): Promise<JobStatus> {
    return this.#api.call('DELETE', `jobs/${asSegment(id)}`);
  }

  /**
   * Passes on the log so far. The `logEnd` of the returned status is the position to go on from.
   */
  async readLog(id: string, options: RunOptions, from = 0): Promise<JobStatus> {
    const status = await this.status(id);
    return { ...status, logEnd: await passOnLog(this.#api, status, from, options) };
  }

  /** Passes on what the job prints until it has ended. */
  follow(id: string, options: RunOptions): Promise<JobStatus> {
    return followJob(this.#api, asSegment(id), options);
  }

  /** Throws the job's error, if it has no result. */
  resultJson(status: JobStatus): Promise<string> {
    return resultJson(this.#api, status);
  }

  async #start(
    route: string,
    { appId, key }: { readonly appId: string; readonly key: string },
    bundled: Uint8Array,
    submission: ProgramSubmission,
  ): Promise<string> {
    await putPresigned(await presignedUrl(this.#api, 'uploads', appId, key), bundled);
    const program = { version: PROTOCOL_VERSION, appId, key };
    return startJob(this.#api, route, { ...submission, program });
  }
}

/** Replaces characters that no real id has, so that a mistyped id cannot select another route. */
function asSegment(id: string): string {
  return id.replace(/[^\w-]/g, '_') || '_';
}
