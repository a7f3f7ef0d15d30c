import { randomUUID } from 'node:crypto';
import {
  PROTOCOL_VERSION,
  type DriverCall,
  type DriverReply,
  type DriverRequest,
} from '../../plan/driver-protocol.ts';
import type { RunOptions } from '../../plan/task.ts';
import { appFolder } from '../../store/layout.ts';
import { indices } from '../../support/collections.ts';
import { Pool } from '../../support/concurrency.ts';
import { reviveError } from '../../support/error-report.ts';
import type { Backend } from '../backend.ts';
import { ApiClient } from './client/api-client.ts';
import { checkMaster, findApi } from './client/find-api.ts';
import { transfer } from './client/presigned.ts';
import { runRemoteJob } from './client/remote-job.ts';
import type { QuickAnswer } from './wire/events.ts';
import { MAX_BODY_BYTES, type Plan } from './wire/http.ts';
import { pack, unpack } from './wire/parcel.ts';

const PRIVATE = `private/v${PROTOCOL_VERSION}`;
/** Leaves room in a body for the plan's other fields. */
const MAX_REQUEST_BYTES = MAX_BODY_BYTES - 1024;
/** Each transfer calls the api function, and a new account can run only ten functions at once. */
const TRANSFERS_IN_FLIGHT = 6;

export interface CloudBackendOptions {
  /** `aws://<stack name>`, or the API's URL. */
  readonly master: string;
  readonly appId: string;
}

/** Runs an application's jobs on a deployed stack, through its REST API alone. */
export class CloudBackend implements Backend {
  readonly defaultParallelism = 8;
  readonly #master: string;
  readonly #appId: string;
  readonly #transfers = new Pool(indices(TRANSFERS_IN_FLIGHT));
  #api: Promise<ApiClient> | undefined;

  constructor({ master, appId }: CloudBackendOptions) {
    checkMaster(master);
    this.#master = master;
    this.#appId = appId;
  }

  async upload(key: string, bytes: Uint8Array): Promise<void> {
    await this.#transfer('uploads', key, bytes);
  }

  download(key: string): Promise<Uint8Array> {
    return this.#transfer('downloads', key);
  }

  async ask<C extends DriverCall>(
    request: DriverRequest<C> & { readonly call: C },
    options: RunOptions,
  ): Promise<DriverReply<C>> {
    const api = await this.#connect();
    const plan = await this.#planOf(request as DriverRequest);
    if (request.call !== 'run' && 'value' in plan.request) {
      const { signal } = options;
      const answer = await api.call<QuickAnswer>('POST', `${PRIVATE}/calls`, {
        body: plan,
        signal,
      });
      if (answer.status === 'threw') throw reviveError(answer.error);
      if (answer.status === 'replied') {
        return unpack(answer.reply, { get: (key) => this.download(key) });
      }
    }
    return runRemoteJob(api, { plan }, options);
  }

  async stop(): Promise<void> {
    const api = await this.#api?.catch(() => undefined);
    // If the API never took a call there is nothing to remove, and trying would hide the reason.
    if (!api?.hasBeenAccepted) return;
    await this.ask({ call: 'clean' }, { signal: new AbortController().signal, onPrint() {} });
  }

  async #planOf(request: DriverRequest): Promise<Plan> {
    const key = `${appFolder('data', this.#appId)}/request-${randomUUID()}`;
    const parcel = await pack(request, MAX_REQUEST_BYTES, { put: this.upload.bind(this) }, key);
    return { version: PROTOCOL_VERSION, appId: this.#appId, request: parcel };
  }

  #transfer(route: 'uploads' | 'downloads', key: string, bytes?: Uint8Array): Promise<Uint8Array> {
    return this.#transfers.use(async () => {
      const api = await this.#connect();
      const body = { appId: this.#appId, key };
      const { url } = await api.call<{ url: string }>('POST', `${PRIVATE}/${route}`, { body });
      return transfer(url, bytes);
    });
  }

  #connect(): Promise<ApiClient> {
    return (this.#api ??= findApi(this.#master).then(
      (access) => new ApiClient(access),
      (error: unknown) => {
        // The next action looks again, since the user may have logged in or deployed by then.
        this.#api = undefined;
        throw error;
      },
    ));
  }
}
