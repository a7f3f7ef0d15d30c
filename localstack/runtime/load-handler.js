import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runtimeError } from './errors.js';

/** Loads a handler such as `lib/index.handler` as a function of the event and the context. */
export async function loadHandler(root, name) {
  const [, path, property] = /^((?:.*\/)?[^./]+)\.([^/]+)$/.exec(name) ?? [];
  if (!path) throw runtimeError('MalformedHandlerName', 'Bad handler');

  const exported = await loadModule(root, path);
  const handler = property.split('.').reduce((value, key) => value?.[key], exported);
  if (typeof handler !== 'function') {
    const problem = handler === undefined ? 'is undefined or not exported' : 'is not a function';
    throw runtimeError('HandlerNotFound', `${name} ${problem}`);
  }
  return handler.length < 3 ? handler : adaptCallbackHandler(handler);
}

async function loadModule(root, path) {
  const file = ['.js', '.mjs', '.cjs'].map((suffix) => join(root, path + suffix)).find(existsSync);
  if (!file) throw runtimeError('ImportModuleError', `Error: Cannot find module '${path}'`);
  try {
    const isEsm = file.endsWith('.mjs') || (file.endsWith('.js') && inEsmPackage(root, file));
    return isEsm ? await import(pathToFileURL(file).href) : createRequire(file)(file);
  } catch (error) {
    if (error instanceof SyntaxError) throw runtimeError('UserCodeSyntaxError', String(error));
    if (error?.code === 'MODULE_NOT_FOUND') throw runtimeError('ImportModuleError', String(error));
    throw error;
  }
}

function inEsmPackage(root, path) {
  const folder = dirname(path);
  if (!folder.startsWith(root)) return false;
  const manifest = join(folder, 'package.json');
  if (!existsSync(manifest)) return inEsmPackage(root, folder);
  return JSON.parse(readFileSync(manifest, 'utf8')).type === 'module';
}

function adaptCallbackHandler(handler) {
  const nodeVersion = Number(/nodejs(\d+)/.exec(process.env.AWS_EXECUTION_ENV)[1]);
  if (nodeVersion >= 24) {
    throw runtimeError(
      'CallbackHandlerDeprecated',
      'Lambda does not support callback handlers from Node.js 24 on: declare at most two parameters',
    );
  }
  return (event, context) =>
    new Promise((resolve, reject) => {
      const callback = (error, result) => (error == null ? resolve(result) : reject(error));
      handler(event, context, callback)?.then?.(resolve, reject);
    });
}
