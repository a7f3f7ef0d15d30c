// Each of these takes longer to load than a small job takes to run. They are marked as pure, so that
// the bundle of the driver, which reads only the metadata of tables, leaves out those it never uses.
import { OnDemand } from './on-demand.ts';

export const iconv = /* @__PURE__ */ new OnDemand(async () => (await import('iconv-lite')).default);
export const pako = /* @__PURE__ */ new OnDemand(() => import('pako'));
export const blockCodecs = /* @__PURE__ */ new OnDemand(() => import('hyparquet-compressors'));
/** The package's index would compile its Snappy kernel and load its Brotli dictionary as well. */
export const lz4 = /* @__PURE__ */ new OnDemand<
  Pick<typeof blockCodecs.loaded, `decompressLz4${'' | 'Raw'}`>
>(
  // @ts-expect-error -- The package declares types only for its index.
  () => import('hyparquet-compressors/src/lz4.js'),
);
export const parquetWriter = /* @__PURE__ */ new OnDemand(async () => {
  const [{ ByteWriter }, { writePageHeader }, { writeMetadata }] = await Promise.all([
    import('hyparquet-writer/src/bytewriter.js'),
    import('hyparquet-writer/src/datapage.js'),
    import('hyparquet-writer/src/metadata.js'),
  ]);
  return { ByteWriter, writePageHeader, writeMetadata };
});

/** The parts of hyparquet that parse a schema and convert the rare types. */
export const parquetParts = /* @__PURE__ */ new OnDemand(async () => ({
  ...(await import('hyparquet/src/metadata.js')),
  ...(await import('hyparquet/src/constants.js')),
  ...(await import('hyparquet/src/convert.js')),
}));

export const zstdEncoder = /* @__PURE__ */ new OnDemand(async () => {
  const { Zstd } = await import('@hpcc-js/wasm-zstd');
  return Zstd.load();
});

export const zstdDecoder = /* @__PURE__ */ new OnDemand(async () => {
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
