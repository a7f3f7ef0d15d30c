import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { AssetHashType, DockerImage } from 'aws-cdk-lib';
import { Code } from 'aws-cdk-lib/aws-lambda';
import { buildSync } from 'esbuild';
import { bundleJobs, type NamedJobs } from './named-jobs.ts';

export type HandlerName = 'api' | 'driver' | 'task';

/** Bundled CommonJS packages call `require`, which an ES module lacks. */
const REQUIRE_BANNER =
  "import { createRequire as createBundleRequire } from 'node:module';\n" +
  'const require = createBundleRequire(import.meta.url);';

/**
 * Bundles a handler as `index.mjs`, from the built package. The AWS SDK goes in too, so that the
 * functions run the version that was installed rather than the runtime's.
 */
export function handlerCode(name: HandlerName, jobs: NamedJobs = {}): Code {
  const dist = dirname(createRequire(import.meta.url).resolve('#thread'));

  function tryBundle(outdir: string): boolean {
    buildSync({
      absWorkingDir: dist,
      entryPoints: {
        index: `./functions/${name}.js`,
        ...(name === 'driver' && { 'program-thread': './program-thread.js' }),
        ...(name === 'task' && { thread: './thread.js' }),
      },
      outdir,
      outExtension: { '.js': '.mjs' },
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: 'node24',
      mainFields: ['module', 'main'],
      banner: { js: REQUIRE_BANNER },
      logLevel: 'error',
    });
    bundleJobs(join(dist, 'bundle-jobs.js'), jobs, outdir);
    return true;
  }

  return Code.fromAsset(dist, {
    assetHashType: AssetHashType.OUTPUT,
    // Docker is never used, but CDK demands an image, and tells bundles apart by their command.
    bundling: {
      local: { tryBundle },
      image: DockerImage.fromRegistry('scratch'),
      command: [name, JSON.stringify(jobs)],
    },
  });
}
