import { readFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, formatMessages, transform } from 'esbuild';
import type { BuildFailure, Loader, Plugin } from 'esbuild';
import { packageRootOf } from '../closures/runtime/origin.ts';
import { UsageError } from '../support/errors.ts';

const REQUIRE = `import { createRequire as createRequire$ } from 'node:module';
const require = createRequire$(import.meta.url);`;

/**
 * Compiles a program's own files into one ES module, to be written in `folder`. `imports` decides
 * what becomes of the packages that they import.
 */
export async function compile(entry: string, folder: string, imports: Plugin): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [entry],
    outfile: join(folder, 'job.mjs'),
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    // As Node resolves, without the `module` condition that bundlers add.
    conditions: ['node'],
    banner: { js: REQUIRE },
    plugins: [imports, ownLocations],
    sourcemap: 'external',
    sourcesContent: false,
    write: false,
    logLevel: 'silent',
  }).catch(async (failure: BuildFailure) => {
    const faults = await formatMessages(failure.errors, { kind: 'error', color: false });
    throw new UsageError(`Cannot compile ${entry}.\n${faults.join('').trimEnd()}`);
  });
  const textOf = (suffix: string): string => outputFiles.find((f) => f.path.endsWith(suffix))!.text;
  let compiled = { code: textOf('.mjs'), map: textOf('.map') };
  if (/\bthis\b/.test(compiled.code)) {
    compiled = (await import('./arrow-this.ts')).captureArrowThis(compiled);
  }
  const map = Buffer.from(compiled.map).toString('base64');
  return `${compiled.code}//# sourceMappingURL=data:application/json;base64,${map}\n`;
}

/** Leaves npm packages where they are installed, and makes `flashover` the copy in this file. */
export function installedPackages(flashoverFile: string): Plugin {
  return {
    name: 'installed-packages',
    setup(bundler) {
      bundler.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, pluginData }) => {
        if (pluginData === bundler || kind === 'entry-point') return undefined;
        const file =
          path === 'flashover'
            ? flashoverFile
            : (await bundler.resolve(path, { kind, resolveDir, pluginData: bundler })).path;
        const isPackage = file === flashoverFile || packageRootOf(file) !== undefined;
        if (!isPackage || file.endsWith('.json')) return undefined;
        return {
          path: kind.startsWith('require') ? file : pathToFileURL(file).href,
          external: true,
        };
      });
    },
  };
}

/** Each file goes on knowing its own place, which the bundle's would otherwise take. */
const ownLocations: Plugin = {
  name: 'own-locations',
  setup(bundler) {
    bundler.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      if (!/import\.meta|__dirname|__filename/.test(source)) return undefined;
      const places = {
        'import.meta.url': pathToFileURL(path).href,
        'import.meta.filename': path,
        'import.meta.dirname': dirname(path),
        __filename: path,
        __dirname: dirname(path),
      };
      const { code } = await transform(source, {
        loader: extname(path).replace(/^\.[cm]?/, '') as Loader,
        define: Object.fromEntries(Object.entries(places).map(([k, v]) => [k, JSON.stringify(v)])),
        sourcefile: path,
        sourcemap: 'inline',
      });
      return { contents: code, loader: 'js' };
    });
  },
};
