// Each of these takes longer to load than a small job takes to run.
import { OnDemand } from './on-demand.ts';

export const iconv = new OnDemand(async () => (await import('iconv-lite')).default);
export const pako = new OnDemand(() => import('pako'));
export const blockCodecs = new OnDemand(() => import('hyparquet-compressors'));
/** The package's index would compile its Snappy kernel and load its Brotli dictionary as well. */
export const lz4 = new OnDemand<Pick<typeof blockCodecs.loaded, `decompressLz4${'' | 'Raw'}`>>(
  // @ts-expect-error -- The package declares types only for its index.
  () => import('hyparquet-compressors/src/lz4.js'),
);
export const parquetWriter = new OnDemand(async () => {
  const [{ ByteWriter }, { writePageHeader }, { writeMetadata }] = await Promise.all([
    import('hyparquet-writer/src/bytewriter.js'),
    import('hyparquet-writer/src/datapage.js'),
    import('hyparquet-writer/src/metadata.js'),
  ]);
  return { ByteWriter, writePageHeader, writeMetadata };
});

/** The parts of hyparquet that parse a schema and convert the rare types. */
export const parquetParts = new OnDemand(async () => ({
  ...(await import('hyparquet/src/metadata.js')),
  ...(await import('hyparquet/src/constants.js')),
  ...(await import('hyparquet/src/convert.js')),
  ...(await import('hyparquet/src/plain.js')),
  ...(await import('hyparquet/src/variant.js')),
}));

export const zstdEncoder = new OnDemand(async () => {
  const { Zstd } = await import('@hpcc-js/wasm-zstd');
  return Zstd.load();
});

export const zstdDecoder = new OnDemand(async () => {
  const { ZSTDDecoder } = await import('zstddec/stream');
  const decoder = new ZSTDDecoder();
  await withoutFetch(() => decoder.init());
  return decoder;
});

/**
 * Where there is a global `fetch`, the zstd decoder uses it to read its own code from a data URL.
 * That loads Node's HTTP client, which takes several times as long as the decoder itself.
 */
function withoutFetch<T>(start: () => T): T {
  const { fetch } = globalThis;
  Reflect.set(globalThis, 'fetch', undefined);
  try {
    return start();
  } finally {
    Reflect.set(globalThis, 'fetch', fetch);
  }
}
