import { jobRoutes } from '../../src/hosts/lambda/api/job-routes.ts';
import type { ApiServices } from '../../src/hosts/lambda/api/services.ts';
import type { ApiClient } from '../../src/backends/aws/client/api-client.ts';
import { followJob } from '../../src/backends/aws/client/remote-job.ts';
import { newJobId } from '../../src/backends/aws/jobs/job-id.ts';
import { pause } from '../../src/base/support/abort.ts';
import { AWS } from '../../src/protocol/metrics/aws-model.ts';
import { onVirtualClock } from './clock.ts';

/** How long after a job's end the real client, through the real route, hears of it. */
export function pollingDelayMs(jobMs: number): Promise<number> {
  const registry = {
    async readAndRecover() {
      const state = Date.now() >= jobMs ? 'succeeded' : 'running';
      await pause(AWS.getMs);
      return { status: { state, logEnd: 0 } };
    },
  };
  const routes = jobRoutes({ registry } as unknown as ApiServices);
  const api = {
    async call(_method: string, route: string): Promise<unknown> {
      await pause(AWS.apiMs / 2);
      const response = await routes.request(route.replace('jobs', ''));
      await pause(AWS.apiMs / 2);
      return response.json();
    },
  };
  const id = newJobId(0);
  return onVirtualClock(async () => {
    const options = { signal: new AbortController().signal, onPrint() {} };
    await followJob(api as unknown as ApiClient, id, options);
    return Date.now() - jobMs;
  });
}
