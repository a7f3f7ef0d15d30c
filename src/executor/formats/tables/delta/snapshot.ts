// Replays a Delta table's log up to one version. The last protocol and the last metadata hold, and
// a file is live if it has been added and not removed since.
import { unescape } from 'node:querystring';
import type { Address } from '../../../../base/store/storage.ts';
import { blaming, countIn, listIn, objectOf, textIn, type Unchecked } from '../faults.ts';
import { DELTA_LOG } from '../find-tables.ts';
import type { Snapshot, TableField, TableFile, TableSchema } from '../model.ts';
import { columnsToSummarize } from '../statistics.ts';
import type { MetadataFile, TableStore } from '../table-store.ts';
import { forEachAction } from './actions.ts';
import { partitionOf, statisticsIn } from './entries.ts';
import { findLogSegment } from './log-files.ts';
import { checkProtocol, schemaOf } from './schema.ts';
import { vectorOf } from './vectors.ts';

/** An action, and the file of the log that is to blame for any fault in it. */
interface Logged {
  readonly action: Unchecked;
  readonly source: Address;
}

export async function readDeltaSnapshot(table: TableStore, version?: number): Promise<Snapshot> {
  const { checkpoint, commits } = await findLogSegment(table, version);
  const first: Logged = { action: {}, source: (checkpoint[0] ?? commits[0])!.address };
  let [protocol, metadata] = [first, first];
  const live = new Map<Address, Logged>();
  const sidecars: MetadataFile[] = [];
  const addressIn = (action: Unchecked): Address =>
    table.addressOf(unescape(textIn(action, 'path')));

  function apply(row: Unchecked, { address: source }: MetadataFile): void {
    const [add, remove, sidecar] = [row.add, row.remove, row.sidecar].map(objectOf);
    if (row.protocol) protocol = { action: objectOf(row.protocol), source };
    if (row.metaData) metadata = { action: objectOf(row.metaData), source };
    if (row.sidecar) sidecars.push(sidecarOf(sidecar!, table));
    if (row.add) table.checkFileCount(live.set(addressIn(add!), { action: add!, source }).size);
    // Deleting rows adds a file again with a new vector, and removes it with its old one.
    const added = row.remove ? live.get(addressIn(remove!)) : undefined;
    if (added && vectorIdOf(added.action) === vectorIdOf(remove!)) live.delete(addressIn(remove!));
  }

  await forEachAction(table, checkpoint, apply);
  await forEachAction(table, sidecars.splice(0), apply);
  await forEachAction(table, commits, apply);

  from(protocol, (action) => checkProtocol(action, table.root));
  const schema = from(metadata, (action) => schemaOf(action, table.root));
  const keys = from(metadata, (action) => partitionColumnsOf(action, schema));
  const others = schema.columns.filter((column) => !keys.includes(column));
  const summarized = columnsToSummarize(others, live.size);
  const files = [...live].map(([address, logged]) =>
    from(logged, (add): TableFile => {
      const deletes = add.deletionVector ? [vectorOf(objectOf(add.deletionVector), table)] : [];
      const entry = {
        partition: partitionOf(add, keys),
        deletes,
        ...statisticsIn(add, summarized),
      };
      return { address, size: countIn(add, 'size', 1), entry };
    }),
  );
  return { schema, files };
}

function from<T>({ action, source }: Logged, read: (action: Unchecked) => T): T {
  return blaming(source, "a part of a Delta table's log", () => read(action));
}

/** A V2 checkpoint may keep its `add` actions in further files. */
function sidecarOf(sidecar: Unchecked, table: TableStore): MetadataFile {
  const name = unescape(textIn(sidecar, 'path')).replace(/.*\//s, '');
  const address = table.addressOf(`${DELTA_LOG}/_sidecars/${name}`);
  return { address, size: countIn(sidecar, 'sizeInBytes') };
}

function vectorIdOf({ deletionVector }: Unchecked): string {
  const { storageType, pathOrInlineDv, offset } = objectOf(deletionVector);
  return [storageType, pathOrInlineDv, offset].join();
}

function partitionColumnsOf(metadata: Unchecked, { columns }: TableSchema): TableField[] {
  return listIn<string>(metadata, 'partitionColumns').map((name) => {
    const column =
      columns.find((one) => one.name === name) ??
      columns.find((one) => one.name.toLowerCase() === name.toLowerCase());
    if (!column) throw new Error(`its partition column ${name} is not in its schema`);
    return column;
  });
}
