import { randomUUID } from 'node:crypto';
import {
  PROTOCOL_VERSION,
  type DriverCall,
  type DriverReply,
  type DriverRequest,
} from '../../protocol/plan/driver-protocol.ts';
import type { Usage } from '../../protocol/plan/metrics.ts';
import type { RunOptions } from '../../protocol/plan/task.ts';
import { appFolder } from '../../base/store/layout.ts';
import type { ByteRange } from '../../base/store/object-store.ts';
import { indices } from '../../base/support/collections.ts';
import { Pool } from '../../base/support/concurrency.ts';
import { reviveError } from '../../base/support/error-report.ts';
import { CLOUD_PARALLELISM, type Backend } from '../backend.ts';
import { ApiClient } from './client/api-client.ts';
import { checkMaster, findApi } from './client/find-api.ts';
import { packageDepot } from './client/package-depot.ts';
import { getPresigned, presignedUrl, PRIVATE_ROUTES, putPresigned } from './client/presigned.ts';
import { runRemoteJob } from './client/remote-job.ts';
import { LocalFiles, type Remote } from './local-files/local-files.ts';
import type { QuickAnswer } from './wire/events.ts';
import { MAX_BODY_BYTES, MAX_NAME_LENGTH, type Plan } from './wire/http.ts';
import { pack, unpack } from './wire/inline-or-stored.ts';

/** Leaves room in a body for its other fields. */
const MAX_REQUEST_BYTES = MAX_BODY_BYTES - 2048;
/**
 * Each transfer calls the api function for a presigned URL, and a new account can run only ten
 * functions at once.
 */
const TRANSFERS_IN_FLIGHT = 6;

export interface CloudBackendOptions {
  /** `aws://<stack name>`, or the API's URL. */
  readonly master: string;
  readonly appId: string;
  /** The name under which the application's jobs appear in the stack's job list. */
  readonly appName: string;
}

/** Runs an application's jobs on a deployed stack, through its REST API alone. */
export class CloudBackend implements Backend {
  readonly defaultParallelism = CLOUD_PARALLELISM;
  readonly depot = packageDepot(() => this.#connect());
  readonly #master: string;
  readonly #appId: string;
  readonly #name: string;
  readonly #localFiles: LocalFiles;
  readonly #transfers = new Pool(indices(TRANSFERS_IN_FLIGHT));
  #api: Promise<ApiClient> | undefined;
  #connected: ApiClient | undefined;

  constructor({ master, appId, appName }: CloudBackendOptions) {
    checkMaster(master);
    this.#master = master;
    this.#appId = appId;
    this.#name = appName.slice(-MAX_NAME_LENGTH);
    this.#localFiles = new LocalFiles(appId);
  }

  get overhead(): Usage | undefined {
    return this.#connected?.usage;
  }

  upload(key: string, bytes: Uint8Array): Promise<void> {
    return this.#transfer('uploads', key, (url) => putPresigned(url, bytes));
  }

  download(key: string, range?: ByteRange): Promise<Uint8Array> {
    return this.#transfer('downloads', key, (url) => getPresigned(url, range));
  }

  ask<C extends DriverCall>(
    request: DriverRequest<C> & { readonly call: C },
    options: RunOptions,
  ): Promise<DriverReply<C>>;
  ask(request: DriverRequest, options: RunOptions): Promise<DriverReply> {
    const remote: Remote = {
      signal: options.signal,
      upload: (key, bytes) => this.upload(key, bytes),
      download: (key, range) => this.download(key, range),
      list: (inputs) => this.#send({ ...inputs, call: 'list' }, options),
      run: (job) => this.#send({ call: 'run', job }, options),
    };
    if (request.call === 'list') return this.#localFiles.list(request, remote);
    if (request.call === 'run') return this.#localFiles.run(request.job, remote);
    return this.#send(request, options);
  }

  async stop(): Promise<void> {
    const api = await this.#api?.catch(() => undefined);
    // If no call ever succeeded there is nothing to remove, and a failed clean-up would hide the
    // original error.
    if (!api?.hasBeenAccepted) return;
    await this.ask({ call: 'clean' }, { signal: new AbortController().signal, onPrint() {} });
  }

  async #send<Reply>(request: DriverRequest, options: RunOptions): Promise<Reply> {
    const api = await this.#connect();
    const plan = await this.#planOf(request);
    if (request.call !== 'run' && 'value' in plan.request) {
      const call = { body: plan, signal: options.signal };
      const answer = await api.call<QuickAnswer>('POST', `${PRIVATE_ROUTES}/calls`, call);
      api.charge(answer.usage ?? {});
      if (answer.status === 'threw') throw reviveError(answer.error);
      if (answer.status === 'replied') {
        return (await unpack(answer.reply, { get: (key) => this.download(key) })) as Reply;
      }
    }
    return runRemoteJob(api, { plan, name: this.#name }, options);
  }

  async #planOf(request: DriverRequest): Promise<Plan> {
    const key = `${appFolder('data', this.#appId)}/request-${randomUUID()}`;
    const packedRequest = await pack(
      request,
      MAX_REQUEST_BYTES,
      { put: this.upload.bind(this) },
      key,
    );
    return { version: PROTOCOL_VERSION, appId: this.#appId, request: packedRequest };
  }

  #transfer<T>(
    route: 'uploads' | 'downloads',
    key: string,
    move: (url: string) => Promise<T>,
  ): Promise<T> {
    return this.#transfers.use(async () =>
      move(await presignedUrl(await this.#connect(), route, this.#appId, key)),
    );
  }

  #connect(): Promise<ApiClient> {
    return (this.#api ??= findApi(this.#master).then(
      (access) => (this.#connected = new ApiClient(access)),
      (error: unknown) => {
        // Forget the failure, since the user may have logged in or deployed before the next action.
        this.#api = undefined;
        throw error;
      },
    ));
  }
}
