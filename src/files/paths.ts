import { resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Address } from '../store/storage.ts';
import { UsageError } from '../support/errors.ts';
import { show } from '../support/show.ts';
import { escapeGlob, splitAtCommas } from './glob.ts';

const LOCAL_ROOT = 'file:///';
const SCHEME = /^([a-z][a-z\d]+):\/\//i;

/** The address of one path or URL. */
export function addressOf(path: string | URL): Address {
  return toAddress(textOfPath(path), process.cwd()).replace(/(?<!\/)\/+$/, '');
}

/** The glob patterns of a comma-separated list of paths. */
export function patternsOf(paths: string | URL): Address[] {
  if (paths instanceof URL) return [escapeGlob(addressOf(paths))];
  const folder = escapeGlob(process.cwd().replaceAll(sep, '/'));
  return splitAtCommas(textOfPath(paths)).map((pattern) => toAddress(textOfPath(pattern), folder));
}

/** An address as its user would write it. */
export function displayPath(address: Address): string {
  return address.startsWith(LOCAL_ROOT) ? address.slice(LOCAL_ROOT.length - 1) : address;
}

function textOfPath(path: unknown): string {
  if (path instanceof URL)
    return path.protocol === 'file:' ? fileURLToPath(path) : decodeURI(path.href);
  if (typeof path === 'string' && path !== '') return path;
  throw new UsageError(
    `Expected a path, but found ${show(path)}. Name a file, a folder or a glob.`,
  );
}

function toAddress(path: string, folder: string): Address {
  const [prefix = '', scheme = 'file'] = SCHEME.exec(path) ?? [];
  const rest = path.slice(prefix.length);
  if (scheme.toLowerCase() !== 'file')
    return `${scheme.toLowerCase().replace(/^s3[an]$/, 's3')}://${rest}`;
  return LOCAL_ROOT + resolve(folder, rest).replaceAll(sep, '/').replace(/^\//, '');
}
