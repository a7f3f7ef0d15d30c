// One snapshot of an Iceberg table, as its metadata file describes it.
import type { Address } from '../../../../base/store/storage.ts';
import { FileError } from '../../../../base/support/errors.ts';
import { displayPath } from '../../../../data/files/paths.ts';
import { countIn, listIn, objectOf, ownValue, textIn } from '../faults.ts';
import { unsupported, type Unchecked } from '../faults.ts';
import type { TableField } from '../model.ts';
import { columnsIn, pathTo } from './schema.ts';

const MAX_FORMAT_VERSION = 3;
/** Some writers give a table with no snapshot this one. */
const NO_SNAPSHOT = '-1';
const SNAPSHOTS_SHOWN = 5;

export interface IcebergTable {
  /** The folder in which it was written. */
  readonly location: string;
  readonly columns: readonly TableField[];
  /** By their ids. Each has a field for each value of a file's partition. */
  readonly specs: ReadonlyMap<number, readonly PartitionField[]>;
  readonly manifestList: string | undefined;
  /** The first version of the format may list its manifests in the metadata file. */
  readonly manifests: readonly string[];
  /** Whether the snapshot's summary says that it has any data file. */
  readonly claimsFiles: boolean;
  /** The path to a field in the latest schema that has it, since a dropped one can still be a key. */
  readonly pathTo: (id: number) => TableField;
}

export interface PartitionField {
  readonly transform: string;
  readonly sourceId: unknown;
}

export function describeTable(metadata: Unchecked, root: Address, wanted?: string): IcebergTable {
  const version = countIn(metadata, 'format-version', 1);
  if (version > MAX_FORMAT_VERSION)
    throw unsupported(root, `version ${version} of Iceberg's format`);
  const ref = objectOf(wanted === undefined ? {} : ownValue(objectOf(metadata.refs), wanted));
  const snapshot = snapshotIn(metadata, ref['snapshot-id'] ?? wanted, root);
  if (snapshot?.['key-id']) throw unsupported(root, 'encryption');

  // A branch is read with the table's current columns, and the past with its own.
  const isPast = wanted !== undefined && ref.type !== 'branch';
  const schemaId = (isPast ? snapshot?.['schema-id'] : undefined) ?? metadata['current-schema-id'];
  const schemas = metadata.schemas ? listIn(metadata, 'schemas') : [];
  const schema = schemas.find((one) => one['schema-id'] === schemaId) ?? objectOf(metadata.schema);
  const columns = columnsIn(schema, metadata, root);

  const listsItself = snapshot?.manifests && !snapshot['manifest-list'];
  return {
    location: textIn(metadata, 'location'),
    columns,
    specs: specsIn(metadata),
    manifestList: snapshot && !listsItself ? textIn(snapshot, 'manifest-list') : undefined,
    manifests: listsItself ? listIn<unknown>(snapshot, 'manifests').map(String) : [],
    claimsFiles: Number(objectOf(snapshot?.summary)['total-data-files']) > 0,
    pathTo(id) {
      for (const one of [schema, ...schemas.toReversed()]) {
        const path = pathTo(id, one === schema ? columns : columnsIn(one, metadata, root));
        if (path) return path;
      }
      throw unsupported(root, `deletes by the field ${id}, which is in none of its schemas`);
    },
  };
}

function snapshotIn(metadata: Unchecked, wanted: unknown, root: Address): Unchecked | undefined {
  const id = wanted ?? metadata['current-snapshot-id'] ?? NO_SNAPSHOT;
  if (wanted === undefined && id === NO_SNAPSHOT) return undefined;
  const snapshots = metadata.snapshots ? listIn(metadata, 'snapshots') : [];
  const snapshot = snapshots.find((one) => one['snapshot-id'] === id);
  if (snapshot) return snapshot;
  if (typeof wanted !== 'string')
    throw new Error('its current snapshot is not among its snapshots');
  const choices = [
    ...Object.keys(objectOf(metadata.refs)),
    ...snapshots.slice(-SNAPSHOTS_SHOWN).map((one) => textIn(one, 'snapshot-id')),
  ];
  throw new FileError(
    `The table ${displayPath(root)} has no snapshot ${wanted}, or that has expired. ` +
      (choices.length > 0 ? `Choose one such as: ${choices.join(', ')}.` : 'It has none yet.'),
  );
}

function specsIn(metadata: Unchecked): IcebergTable['specs'] {
  const specs = metadata['partition-specs']
    ? listIn(metadata, 'partition-specs')
    : [{ 'spec-id': 0, fields: metadata['partition-spec'] }];
  const fieldOf = (field: Unchecked): PartitionField => ({
    transform: textIn(field, 'transform'),
    sourceId: field['source-id'] ?? listIn<unknown>(field, 'source-ids')[0],
  });
  return new Map(
    specs.map((spec) => [countIn(spec, 'spec-id'), listIn(spec, 'fields').map(fieldOf)]),
  );
}
