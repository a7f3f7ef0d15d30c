// Columns of lists and of maps. Each keeps its values' lengths, and their parts in inner columns.
import { entryOf, type ListShape, type MapShape } from '../../shapes.ts';
import type { RepeatedDraft } from './draft.ts';
import { addTo, grown, VALUE_BYTES, type Column, type Gathering, type Values } from './values.ts';

abstract class Repeated {
  count = 0;
  protected readonly parts: readonly Column[];
  #lengths = new Int32Array();
  readonly #gathering: Gathering;

  constructor(parts: readonly Column[], gathering: Gathering) {
    this.parts = parts;
    this.#gathering = gathering;
  }

  take(): RepeatedDraft {
    const lengths = this.#lengths.slice(0, this.count);
    this.count = 0;
    return { kind: 'repeated', lengths, parts: this.parts.map((part) => part.take()) };
  }

  protected close(length: number): true {
    if (this.count === this.#lengths.length) this.#lengths = grown(this.#lengths);
    this.#lengths[this.count++] = length;
    this.#gathering.bytes += VALUE_BYTES * length * this.parts.length;
    return true;
  }
}

export class Lists extends Repeated implements Values {
  constructor([element]: ListShape, place: string, gathering: Gathering) {
    super([gathering.newColumn(element, `${place}[]`)], gathering);
  }

  get shape(): ListShape {
    return [this.parts[0]!.values.shape];
  }

  add(list: unknown): boolean {
    if (!Array.isArray(list) && !(list instanceof Set)) return false;
    let length = 0;
    for (const element of list) {
      addTo(this.parts[0]!, element);
      length++;
    }
    return this.close(length);
  }
}

export class Maps extends Repeated implements Values {
  constructor(shape: MapShape, place: string, gathering: Gathering) {
    const [key, value] = entryOf(shape);
    super(
      [gathering.newColumn(key, `${place}'s key`), gathering.newColumn(value, `${place}[]`)],
      gathering,
    );
  }

  get shape(): MapShape {
    return new Map([[this.parts[0]!.values.shape, this.parts[1]!.values.shape]]);
  }

  add(map: unknown): boolean {
    if (!(map instanceof Map) || map.has(null) || map.has(undefined)) return false;
    let length = 0;
    for (const [key, value] of map) {
      addTo(this.parts[0]!, key);
      addTo(this.parts[1]!, value);
      length++;
    }
    return this.close(length);
  }
}
