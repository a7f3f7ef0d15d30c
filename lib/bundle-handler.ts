import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { buildSync } from 'esbuild';

export type HandlerName = 'api' | 'driver' | 'task';

/** Bundled CommonJS packages call `require`, which an ES module lacks. */
const REQUIRE_BANNER =
  "import { createRequire as createBundleRequire } from 'node:module';\n" +
  'const require = createBundleRequire(import.meta.url);';

export function builtPackageFolder(): string {
  return dirname(createRequire(import.meta.url).resolve('#thread'));
}

/**
 * Bundles a handler as `index.mjs`, from the built package. The AWS SDK goes in too, so that the
 * functions run the version that was installed rather than the runtime's.
 */
export function bundleHandler(name: HandlerName, outdir: string): void {
  buildSync({
    absWorkingDir: builtPackageFolder(),
    entryPoints: {
      index: `./functions/${name}.js`,
      ...(name === 'driver' && { 'program-thread': './program-thread.js', trial: './trial.js' }),
      ...(name === 'task' && { thread: './thread.js' }),
    },
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    // A function that starts cold should not parse the formats that its job never reads.
    splitting: name !== 'api',
    format: 'esm',
    platform: 'node',
    target: 'node24',
    mainFields: ['module', 'main'],
    banner: { js: REQUIRE_BANNER },
    logLevel: 'error',
  });
}
