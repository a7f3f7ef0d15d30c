import type { Random } from './random.ts';

/** Given the size that a file is to have, makes the function that gives each of its lines. */
export type LineGenerator = (random: Random, bytes: number) => (index: number) => string;

const VOCABULARY_SIZE = 500_000;
const COMMON_WORDS = 1000;
/** Each letter about as often as in English. */
const LETTERS =
  'eeeeeeeeeeeetttttttttaaaaaaaaoooooooiiiiiiinnnnnnnsssssshhhhhhrrrrrrddddllllcccuuummwwffggyyppbvkjxqz';
const ALPHANUMERIC = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const COUNTRIES = ['BR', 'CA', 'DE', 'FR', 'GB', 'IN', 'JP', 'NG', 'NZ', 'US'];
const BROWSERS = ['Chrome/141.0', 'Firefox/144.0', 'Safari/26.0', 'Edge/141.0'];

const LINE_BYTES = { visit: 90, customer: 56, link: 66 };
const VISITS_PER_USER = 3;
const LINKS_PER_PAGE = 10;
const DIMENSIONS = 10;
const CLUSTERS = 10;

/** Lines of words, of which the common ones are short. A few rare ones are not ASCII. */
export const prose: LineGenerator = (random) => {
  const distinct = new Set<string>();
  while (distinct.size < VOCABULARY_SIZE) {
    const rank = distinct.size;
    const word = random.text(LETTERS, 1 + Math.floor(Math.log10(rank + 1)) + random.below(5));
    distinct.add(rank > COMMON_WORDS && random.below(200) === 0 ? `${word}é` : word);
  }
  const words = [...distinct];
  return () => {
    let line = words[random.zipf(VOCABULARY_SIZE)]!;
    for (let left = 4 + random.below(14); left > 0; left--) {
      line += ` ${words[random.zipf(VOCABULARY_SIZE)]}`;
    }
    return line;
  };
};

/** `address,user,country,cents,seconds,browser,url`. A gigabyte has over three million users. */
export const visits: LineGenerator = (random, bytes) => {
  const users = Math.ceil(bytes / LINE_BYTES.visit / VISITS_PER_USER);
  return () => {
    const user = random.below(users);
    const bits = Math.imul(user, 0x9e3779b1);
    const address = `${bits >>> 24}.${(bits >>> 16) & 255}.${(bits >>> 8) & 255}.${bits & 255}`;
    const country = random.below(10) === 0 ? random.pick(COUNTRIES) : homeOf(user);
    const spent = `${random.below(10_000)},${random.below(600)}`;
    return `${address},${user},${country},${spent},${random.pick(BROWSERS)},${url(random.zipf(1e6))}/index.html`;
  };
};

/** `id,name,email,country,age` */
export const customers: LineGenerator = (random) => (id) => {
  const name = random.text(LETTERS, 8 + random.below(8));
  return `${id},${name},${name}${id}@mail.example,${homeOf(id)},${18 + random.below(70)}`;
};

/** `id,customer,product,quantity,cents,day`, for a file of customers that is as large. */
export const orders: LineGenerator = (random, bytes) => {
  const customerCount = Math.ceil(bytes / LINE_BYTES.customer);
  return (id) => {
    const product = `product-${random.zipf(100_000)}`;
    const day = `2026-${10 + random.below(3)}-${10 + random.below(20)}`;
    const amounts = `${1 + random.below(9)},${random.below(10_000)}`;
    return `${id},${random.below(customerCount)},${product},${amounts},${day}`;
  };
};

/** TeraSort's records, as text: 100 bytes with the line's end, of which the first 10 are the key. */
export const sortRecords: LineGenerator = (random) => (index) =>
  random.text(ALPHANUMERIC, 10) +
  String(index).padStart(19, '0') +
  random.text(ALPHANUMERIC, 7).repeat(10);

/** `from to`. Half of the links go to popular pages. */
export const links: LineGenerator = (random, bytes) => {
  const pages = Math.ceil(bytes / LINE_BYTES.link / LINKS_PER_PAGE);
  return () => {
    const target = random.below(2) === 0 ? random.zipf(pages) : random.below(pages);
    return `${url(random.below(pages))} ${url(target)}`;
  };
};

/** Coordinates with commas between them, in clusters that overlap. */
export const points: LineGenerator = (random) => {
  const centres = Array.from({ length: CLUSTERS }, () =>
    Array.from({ length: DIMENSIONS }, () => 100 * random.fraction()),
  );
  const near = (x: number): string => (x + 60 * (random.fraction() - random.fraction())).toFixed(6);
  return () => random.pick(centres).map(near).join(',');
};

function homeOf(user: number): string {
  return COUNTRIES[user % COUNTRIES.length]!;
}

function url(page: number): string {
  return `https://site${page % 1000}.example/p/${page}`;
}
