import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';

/** Checks that a loopback port is free and returns it. Port 0 means any. */
export async function freePort(wanted: number): Promise<number> {
  const server = createServer().listen(wanted, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw cause;
    throw new Error(
      `Port ${wanted} is in use, perhaps by another LocalStack. Stop that, or choose another ` +
        'port: npm run localstack -- --port <number>',
      { cause },
    );
  }
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
