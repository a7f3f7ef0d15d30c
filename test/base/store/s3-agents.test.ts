import { once } from 'node:events';
import { get } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { S3Agents } from '../../../src/base/store/s3/s3-agents.ts';
import { MAX_S3_SOCKETS } from '../../../src/base/store/s3/s3-sizes.ts';
import { indices } from '../../../src/base/support/collections.ts';
import { serve } from '../../hosts/lambda/http-server.ts';

test('a connection that never opens fails, and says what a VPC needs', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  // A look-up that never answers leaves the socket connecting, as a missing route does.
  const request = get('http://localhost:9', { agent: new S3Agents().httpAgent, lookup() {} });
  const failure = once(request, 'error');
  await once(request, 'socket');
  vi.advanceTimersByTime(5000);
  expect((await failure)[0]).toMatchObject({
    code: 'ETIMEDOUT',
    message: expect.stringContaining('gateway endpoint'),
  });
});

test('many buckets do not each keep a full pool of connections', async () => {
  const { httpAgent: agent } = new S3Agents();
  onTestFinished(() => agent.destroy());
  for (let bucket = 0; bucket < 4; bucket++) {
    const { endpoint } = await serve((_, response) => response.end());
    const fetchOne = async () =>
      once((await once(get(endpoint, { agent }), 'response'))[0].resume(), 'close');
    await Promise.all(indices(MAX_S3_SOCKETS).map(fetchOne));
  }
  expect(Object.values(agent.freeSockets).flat().length).toBeLessThanOrEqual(1.5 * MAX_S3_SOCKETS);
});
