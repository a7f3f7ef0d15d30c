import type { SparkContext } from 'flashover';
import enrich, { type Customer } from './enrich.ts';
import { startStandIn } from './stand-in.ts';

/**
 * Runs enrich.ts on a made-up table while the service has an outage, and then on its rejects alone.
 * The service is a stand-in on this machine, so this needs a local master.
 *
 *   flashover run examples/enrich/demo.ts <new folder>
 */
export default async function (sc: SparkContext, [folder]: string[]): Promise<unknown> {
  if (!folder) throw new Error('Name a new folder for the tables.');
  await sc.range(60).map(customer).saveAsParquetFile(`${folder}/customers`);

  const service = await startStandIn();
  async function pass(table: string, output: string): Promise<object> {
    const earlier = service.calls.length;
    const counts = await enrich(sc, [`${folder}/${table}`, `${folder}/${output}`, service.url]);
    return { addressesAsked: new Set(service.calls.slice(earlier)).size, ...counts };
  }

  try {
    const first = await pass('customers', 'first');
    service.endOutage();
    return { first, second: await pass('first/rejects', 'second') };
  } finally {
    service.close();
  }
}

function customer(id: number): Customer {
  const town = id === 13 ? 'Atlantis' : id % 15 === 0 ? 'Lisbon' : 'Oslo';
  return { id, address: `${id} Harbour Street, ${town}` };
}
