// The manual's pages, with their code blocks and their anchors.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../support/command.ts';

export const read = (page) => readFileSync(join(root, page), 'utf8');

const pagesIn = (folder) =>
  readdirSync(join(root, folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${folder}/${name}`);

export const WRITTEN_PAGES = ['README.md', ...pagesIn('docs')];
export const ALL_PAGES = [
  ...WRITTEN_PAGES,
  ...['docs/reference', 'examples', 'src', 'bench'].flatMap(pagesIn),
];

const FENCE = /^(?:<!-- not run: (.+) -->\n\n)?( *)```(\w*)(?: (.+))?\n([^]*?)^\2```$/gm;

/** A fence's `tag` is what follows its language: `cdk`, or `file=<name>`. */
export function blocksOf(page) {
  const text = read(page);
  return [...text.matchAll(FENCE)].map(({ 1: excuse, 3: language, 4: tag, 5: code, index }) => ({
    place: `${page}:${text.slice(0, index).split('\n').length}`,
    excuse,
    language,
    tag,
    file: /^file=(.+)/.exec(tag)?.[1],
    code,
  }));
}

/** The page without its code blocks. */
export const proseOf = (page) => read(page).replace(FENCE, '');

/** The anchors that GitHub gives to the page's headings, and those that the page sets itself. */
export function anchorsOf(page) {
  const prose = proseOf(page);
  const anchors = new Set([...prose.matchAll(/<a id="(.+?)"/g)].map(([, id]) => id));
  for (const [, heading] of prose.matchAll(/^#+ (.+)/gm)) {
    const slug = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-');
    let anchor = slug;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.add(anchor);
  }
  return anchors;
}
