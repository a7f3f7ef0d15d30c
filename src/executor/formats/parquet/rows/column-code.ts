// What the generated filters and row builders share: the names by which they know a leaf's arrays.
import type { Leaf } from '../metadata/schema.ts';
import type { ValueKind } from '../values/converter.ts';

/** The leaves that are read, in the order of their readers, and the kinds of their values. */
export interface Layout {
  readonly placeOf: (leaf: Leaf) => number;
  readonly kindOf: (leaf: Leaf) => ValueKind;
}

/** Generated code has the parameters `columns` and `constants`. This declares what it uses of them. */
export class ColumnCode {
  readonly constants: unknown[] = [];
  readonly #layout: Layout;
  readonly #declarations = new Map<string, string>();

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  get declarations(): string {
    return [...this.#declarations].map(([name, value]) => `const ${name} = ${value};`).join('\n');
  }

  array(leaf: Leaf, array: 'definitions' | 'repetitions' | 'starts' | 'values'): string {
    const place = this.#layout.placeOf(leaf);
    return this.#declare(`${array}${place}`, `columns[${place}].${array}`);
  }

  /** The value in a slot, except that a Date is only its time. */
  primitive(leaf: Leaf, slot: string): string {
    const value = `${this.array(leaf, 'values')}[${slot}]`;
    return this.#layout.kindOf(leaf) === 'boolean' ? `(${value} === 1)` : value;
  }

  /** A value is passed in instead of written out, so that the same code serves any other. */
  constant(value: unknown): string {
    const place = this.constants.push(value) - 1;
    return this.#declare(`constant${place}`, `constants[${place}]`);
  }

  #declare(name: string, value: string): string {
    this.#declarations.set(name, value);
    return name;
  }
}

/** In a literal, `__proto__` sets the prototype unless it is a computed key. */
export function keyOf(name: string): string {
  return name === '__proto__' ? '["__proto__"]' : JSON.stringify(name);
}
