import type { SignatureV4 } from '@smithy/signature-v4';
import { BackendError } from '../../../base/support/errors.ts';
import { costOf } from '../../../protocol/metrics/cost.ts';
import type { Usage } from '../../../protocol/plan/metrics.ts';
import { type Problem, USAGE_HEADER } from '../wire/http.ts';
import { parseJson } from '../wire/inline-or-stored.ts';
import type { ApiAccess } from './find-api.ts';
import { MANY_RETRIES, persistentFetch, type HttpAnswer } from './persistent-fetch.ts';
import { getPresigned } from './presigned.ts';

/**
 * Until the API has answered once, a network error more likely means a wrong address than an
 * outage, so we give up sooner.
 */
const FIRST_CONTACT_RETRIES = 3;

export interface CallOptions {
  readonly body?: unknown;
  readonly headers?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
  /** Whether the call starts a job, whose own cost includes it. */
  readonly startsJob?: boolean;
}

/** Makes signed JSON calls to the REST API. Each may be sent more than once. */
export class ApiClient {
  readonly #url: URL;
  readonly #signer: SignatureV4;
  #hasBeenAccepted = false;
  #usage = costOf([]);

  constructor({ url, signer }: ApiAccess) {
    this.#url = url;
    this.#signer = signer;
  }

  /** Whether any call has succeeded. */
  get hasBeenAccepted(): boolean {
    return this.#hasBeenAccepted;
  }

  /** What this client's calls have used, apart from the jobs that they have started. */
  get usage(): Usage {
    return this.#usage;
  }

  charge(usage: Partial<Usage>): void {
    this.#usage = costOf([this.#usage, usage]);
  }

  async call<T>(method: string, route: string, options?: CallOptions): Promise<T> {
    return JSON.parse(await this.text(method, route, options)) as T;
  }

  /** Returns the response's JSON unparsed, because parsing would round large integers. */
  async text(method: string, route: string, options: CallOptions = {}): Promise<string> {
    const url = new URL(route, this.#url);
    const answer = await persistentFetch(url, () => this.#sign(method, url, options), {
      server: this.#url.href,
      retries: this.#hasBeenAccepted ? MANY_RETRIES : FIRST_CONTACT_RETRIES,
      signal: options.signal,
    });
    const usage = answer.headers.get(USAGE_HEADER);
    if (usage && !options.startsJob) this.charge(JSON.parse(usage) as Usage);
    const json = jsonOf(answer);
    if (json === undefined) throw this.#refusal(answer, {});
    if (answer.status === 303) return String(await getPresigned((json as { url: string }).url));
    if (answer.status >= 300) throw this.#refusal(answer, json ?? {});
    this.#hasBeenAccepted = true;
    return answer.body.toString();
  }

  async #sign(method: string, url: URL, options: CallOptions): Promise<RequestInit> {
    const body = options.body === undefined ? undefined : JSON.stringify(options.body);
    const { headers } = await this.#signer.sign({
      method,
      protocol: url.protocol,
      hostname: url.hostname,
      path: url.pathname,
      query: Object.fromEntries(url.searchParams),
      headers: { host: url.host, 'content-type': 'application/json', ...options.headers },
      body,
    });
    return { method, headers, body };
  }

  #refusal({ status }: HttpAnswer, { code, message = '' }: Partial<Problem>): Error {
    if (code) return new BackendError(message);
    // Keep only the first line, because API Gateway goes on to quote the session token after a bad
    // signature.
    const said = `${status} ${message.split('\n')[0]}`.trim();
    const wayOut =
      status === 403
        ? 'check that your credentials are current and allow execute-api:Invoke on it (grantSubmit)'
        : status >= 429
          ? "check the account's Lambda concurrency and the api function's log"
          : "check that this is the URL of a Flashover stack's API";
    return new BackendError(`${this.#url.href} answered "${said}": ${wayOut}.`);
  }
}

function jsonOf({ body }: HttpAnswer): object | null | undefined {
  try {
    return parseJson(body);
  } catch {
    return undefined;
  }
}
