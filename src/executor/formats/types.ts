// The formats' part of the public interface.
export type { AvroFileOptions } from './avro/options.ts';
export type { Compression } from './compression/codecs.ts';
export type { CsvFileOptions, CsvRow, CsvSaveOptions, CsvSchema } from './csv/options.ts';
export type { PartitionedSource } from './custom-source.ts';
export type { FolderFieldOptions } from './folder-fields.ts';
export type { JsonFileOptions } from './json/options.ts';
export type { ObjectFileOptions, ObjectSaveOptions } from './object/options.ts';
export type { ReadOptions } from './options.ts';
export type { SaveOptions } from './save-options.ts';
export type { ParquetFileOptions } from './parquet/options.ts';
export type { ParquetSaveOptions, ParquetSchema } from './parquet/save-options.ts';
export type { SequenceFileOptions, SequenceSaveOptions } from './sequence/options.ts';
export type { DeltaTableOptions, IcebergTableOptions } from './tables/options.ts';
export type { DecodingOptions, TextFileOptions } from './text/options.ts';
