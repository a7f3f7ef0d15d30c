import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

const MAX_CALLS_PER_SECOND = 60;

export interface StandIn {
  readonly url: string;
  /** The address that each call has asked for. */
  readonly calls: readonly string[];
  endOutage(): void;
  close(): void;
}

/**
 * A pretend geocoding service on this machine. It throttles callers that are too fast, knows no
 * address in Atlantis, and cannot answer for Lisbon until its outage has ended.
 */
export async function startStandIn(): Promise<StandIn> {
  const calls: string[] = [];
  let recent: number[] = [];
  let hasOutage = true;

  const server = createServer((request, response) => {
    const address = new URL(request.url!, 'http://127.0.0.1').searchParams.get('address') ?? '';
    calls.push(address);
    recent = [...recent.filter((time) => time > Date.now() - 1000), Date.now()];
    if (recent.length > MAX_CALLS_PER_SECOND) {
      response.writeHead(429, { 'Retry-After': '1' }).end('Too many requests');
    } else if (address.endsWith('Atlantis')) {
      response.writeHead(404).end('No such address');
    } else if (address.endsWith('Lisbon') && hasOutage) {
      response.writeHead(503).end('Try again later');
    } else {
      response.end(JSON.stringify({ latitude: parseInt(address) / 2, longitude: address.length }));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    calls,
    endOutage: () => void (hasOutage = false),
    close: () => server.close().closeAllConnections(),
  };
}
