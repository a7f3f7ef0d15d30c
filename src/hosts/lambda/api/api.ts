import { Hono } from 'hono';
import { log } from '../../../base/support/log.ts';
import { jobRoutes, namedJobRoutes } from './job-routes.ts';
import { privateRoutes } from './private-routes.ts';
import { Refusal } from './refusal.ts';
import type { ApiServices } from './services.ts';

/** The HTTP API, as docs/openapi.json describes it. API Gateway has authorized each caller. */
export function createApi(services: ApiServices): Hono {
  const api = new Hono()
    .route('/jobs', jobRoutes(services))
    .route('/named-jobs', namedJobRoutes(services))
    .route('/private/:version{v\\d+}', privateRoutes(services));

  api.notFound(({ req }) => {
    const allow = ['GET', 'POST', 'DELETE'].filter((method) => serves(method, req.path)).join(', ');
    return allow === ''
      ? new Refusal('not-found', 'There is no such route. Start from GET /jobs.').toResponse()
      : new Refusal('method-not-allowed', `Use ${allow} on this route.`).toResponse({ allow });
  });

  api.onError((error) => {
    if (error instanceof Refusal) return error.toResponse();
    // Log only the stack, because an SDK error's other fields can hold the signed request.
    log('error', 'A request has failed', { error: error.stack });
    const message = `The API could not do this just now (${error.name}). Try again; the api function's log has the cause.`;
    return new Refusal('unavailable', message).toResponse();
  });

  function serves(method: string, path: string): boolean {
    const [matches] = api.router.match(method, path);
    return matches.some(([[, route]]) => route.method === method);
  }

  return api;
}
