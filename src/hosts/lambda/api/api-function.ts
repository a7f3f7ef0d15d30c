import type { APIGatewayProxyEvent, APIGatewayProxyResult } from 'aws-lambda';
import type { DirectEvent, Watched } from '../../../backends/aws/wire/direct-events.ts';
import { USAGE_HEADER } from '../../../backends/aws/wire/http.ts';
import { log, setLogSubject } from '../../../base/support/log.ts';
import { createApi } from './api.ts';
import { answerDirectly } from './direct-events.ts';
import type { ApiServices } from './services.ts';

/** The api function's handler: API Gateway's proxy events, with a line of log for each, and direct ones. */
export function apiFunction(
  services: ApiServices,
): (
  event: APIGatewayProxyEvent | DirectEvent,
) => Promise<APIGatewayProxyResult | Watched | undefined> {
  const api = createApi(services);
  return async (event) => {
    const meter = services.meter?.begin();
    setLogSubject({ job: jobOf(event) });
    if (!('httpMethod' in event)) return answerDirectly(event, services);
    const response = await api.fetch(requestOf(event));
    const { httpMethod: method, path, requestContext } = event;
    const caller = requestContext.identity.userArn ?? undefined;
    log('info', 'A request has been answered', { method, path, status: response.status, caller });
    const usage = meter && { [USAGE_HEADER]: JSON.stringify({ ...meter.usage(), apiRequests: 1 }) };
    return {
      statusCode: response.status,
      headers: { ...Object.fromEntries(response.headers), ...usage },
      body: await response.text(),
    };
  };
}

function jobOf(event: APIGatewayProxyEvent | DirectEvent): string | undefined {
  if ('httpMethod' in event) return /^jobs\/([\w-]+)/.exec(event.pathParameters?.proxy ?? '')?.[1];
  if ('requestPayload' in event) return event.requestPayload.jobId;
  return event.flashover === 'watch' ? event.id : undefined;
}

function requestOf(event: APIGatewayProxyEvent): Request {
  const { httpMethod: method, body, isBase64Encoded } = event;
  const url = new URL('https://api');
  // Unlike `event.path`, the proxy parameter leaves out the base path of a custom domain.
  url.pathname = event.pathParameters?.proxy ?? '';
  for (const [name, value = ''] of Object.entries(event.queryStringParameters ?? {})) {
    url.searchParams.set(name, value);
  }
  // `Request` throws if a header has characters beyond Latin-1, or if a GET has a body.
  const headers = Object.entries(event.headers ?? {}).map(
    ([name, value = '']): [string, string] => [name, Buffer.from(value).toString('latin1')],
  );
  const bytes = Buffer.from(body ?? '', isBase64Encoded ? 'base64' : 'utf8');
  return new Request(url, { method, headers, body: method === 'POST' ? bytes : null });
}
