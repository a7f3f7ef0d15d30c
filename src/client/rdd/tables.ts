import type { AvroFileOptions } from '../../executor/formats/avro/options.ts';
import type {
  DeltaTableOptions,
  IcebergTableOptions,
} from '../../executor/formats/tables/options.ts';
import type { RDD } from './rdd.ts';
import { ReadingMethods, type ReadArguments, type WithPathArguments } from './reading.ts';

/** The ways to make an RDD from lake tables, and from Avro. Nothing is read before an action. */
export abstract class TableMethods extends ReadingMethods {
  /**
   * With `withPath`, gives each row in a pair after the path of its file.
   * @example
   * sc.deltaTable('s3://lake/orders', { withPath: true }).countByKey();
   */
  deltaTable<T = Record<string, unknown>>(
    path: string | URL,
    ...args: WithPathArguments<DeltaTableOptions>
  ): RDD<[string, T]>;
  /**
   * Reads the live rows of a Delta table, as they are at the RDD's first action. `T` is not checked.
   * @param path The table's folder, which holds `_delta_log`.
   * @example
   * sc.deltaTable<{ total: number }>('s3://lake/orders', { version: 41 }).map(({ total }) => total);
   */
  deltaTable<T = Record<string, unknown>>(
    path: string | URL,
    ...args: ReadArguments<DeltaTableOptions>
  ): RDD<T>;
  deltaTable(path: string | URL, ...args: unknown[]): RDD<unknown> {
    return this.scan('deltaTable', 'delta', path, args);
  }

  /**
   * With `withPath`, gives each row in a pair after the path of its file.
   * @example
   * sc.icebergTable('s3://lake/orders', { withPath: true }).countByKey();
   */
  icebergTable<T = Record<string, unknown>>(
    path: string | URL,
    ...args: WithPathArguments<IcebergTableOptions>
  ): RDD<[string, T]>;
  /**
   * Reads the live rows of an Iceberg table, as they are at the RDD's first action. `T` is not checked.
   * @param path The table's folder, or one of its metadata files.
   * @example
   * sc.icebergTable<{ total: number }>('s3://lake/orders', { snapshot: 'end-of-2025' });
   */
  icebergTable<T = Record<string, unknown>>(
    path: string | URL,
    ...args: ReadArguments<IcebergTableOptions>
  ): RDD<T>;
  icebergTable(path: string | URL, ...args: unknown[]): RDD<unknown> {
    return this.scan('icebergTable', 'iceberg', path, args);
  }

  /**
   * With `withPath`, gives each record in a pair after the path of its file.
   * @example
   * sc.avroFile('s3://topics/clicks', { withPath: true }).countByKey();
   */
  avroFile<T = Record<string, unknown>>(
    path: string | URL,
    ...args: WithPathArguments<AvroFileOptions>
  ): RDD<[string, T]>;
  /**
   * Reads the records of Avro files. Folders named `key=value` add fields. `T` is not checked.
   * @example
   * sc.avroFile<{ page: string }>('s3://topics/clicks').map(({ page }) => page).countByValue();
   */
  avroFile<T = Record<string, unknown>>(
    path: string | URL,
    ...args: ReadArguments<AvroFileOptions>
  ): RDD<T>;
  avroFile(path: string | URL, ...args: unknown[]): RDD<unknown> {
    return this.scan('avroFile', 'avro', path, args);
  }
}
