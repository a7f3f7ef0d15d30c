// Columns whose values have parts, or several forms, but are stored as one scalar.
import { toJson } from '../../../../base/support/json.ts';
import { OnDemand } from '../../on-demand.ts';
import { isStruct, type Scalar } from '../../shapes.ts';
import { ByteArrays, Strings } from './binary-values.ts';
import type { ValuesDraft } from './draft.ts';
import { Dates, Numbers } from './scalar-values.ts';
import type { Gathering, Values } from './values.ts';

/** These cannot be told from their values, so a column is gathered as one only where it is told to. */
export type Packed = 'json' | 'variant' | 'interval';

export function isPacked(type: unknown): type is Packed {
  return type === 'json' || type === 'variant' || type === 'interval';
}

export const variantEncoder = new OnDemand(() => import('hyparquet-writer/src/variant.js'));

const INTERVAL_PARTS = ['months', 'days', 'milliseconds'];

/** Turns each value into another, which `inner` gathers. `pack` gives nothing for a misfit. */
class Packing implements Values {
  readonly shape: Scalar;
  readonly #inner: Values;
  readonly #pack: (value: unknown) => unknown;

  constructor(shape: Scalar, inner: Values, pack: (value: unknown) => unknown) {
    this.shape = shape;
    this.#inner = inner;
    this.#pack = pack;
  }

  get count(): number {
    return this.#inner.count;
  }

  add(value: unknown): boolean {
    return value !== null && value !== undefined && this.#inner.add(this.#pack(value));
  }

  take(): ValuesDraft {
    return this.#inner.take();
  }
}

export function packedValues(shape: Packed, place: string, gathering: Gathering): Values {
  if (shape === 'json') return new Packing(shape, new Strings(gathering), toJson);
  if (shape === 'interval') return new Packing(shape, new ByteArrays(gathering), intervalBytes);
  const parts = gathering.newColumn({ metadata: 'bytes', value: 'bytes' }, `${place}'s parts`);
  return new Packing(shape, parts.values, variantParts);
}

function intervalBytes(value: unknown): Uint8Array | undefined {
  if (!isStruct(value) || Object.keys(value).length !== INTERVAL_PARTS.length) return undefined;
  const parts = Uint32Array.from(INTERVAL_PARTS, (name) => value[name] as number);
  const fits = INTERVAL_PARTS.every((name, i) => parts[i] === value[name]);
  return fits ? new Uint8Array(parts.buffer) : undefined;
}

function variantParts(value: unknown): unknown {
  return isVariant(value)
    ? variantEncoder.loaded.encodeVariantColumn([value], undefined)[0]
    : undefined;
}

/** The encoder would take a Map or a Set for an empty object. */
function isVariant(value: unknown): boolean {
  if (typeof value === 'bigint') return value === BigInt.asIntN(64, value);
  if (value instanceof Date) return !Number.isNaN(value.getTime());
  if (Array.isArray(value) || isStruct(value)) return Object.values(value).every(isVariant);
  return Object(value) === value ? value instanceof Uint8Array : typeof value !== 'symbol';
}

/** Decimals or instants. They are kept as numbers until one comes as text, and then all are texts. */
export class NumbersOrTexts implements Values {
  readonly shape: 'decimal' | 'instant';
  readonly #numbers: Numbers;
  readonly #texts: Strings;

  constructor(shape: 'decimal' | 'instant', gathering: Gathering) {
    this.shape = shape;
    this.#numbers = shape === 'decimal' ? new Numbers() : new Dates();
    this.#texts = new Strings(gathering);
  }

  get count(): number {
    return this.#numbers.count + this.#texts.count;
  }

  add(value: unknown): boolean {
    const isText =
      typeof value === 'string' || (typeof value === 'bigint' && this.shape === 'decimal');
    if (!isText && !this.#numbers.add(value)) return false;
    if (!isText && this.#texts.count === 0) return true;
    const earlier = this.#numbers.count > 0 && this.#numbers.take();
    if (earlier && earlier.kind === 'numbers') {
      for (const number of earlier.array) this.#texts.add(this.#textOf(number));
    }
    return !isText || this.#texts.add(String(value));
  }

  take(): ValuesDraft {
    return (this.#texts.count > 0 ? this.#texts : this.#numbers).take();
  }

  /** A sum such as `0.1 + 0.2` loses its noise, as it would among numbers. */
  #textOf(number: number): string {
    if (this.shape === 'instant') return new Date(number).toISOString();
    return Number.isSafeInteger(number) ? String(number) : number.toPrecision(15);
  }
}
