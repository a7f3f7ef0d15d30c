import { RecordError } from '../../../../base/support/errors.ts';
import { show } from '../../../../base/support/show.ts';
import { commonShape, isList, isMap, shapeOf, type Shape } from '../../shapes.ts';
import { ByteArrays, Strings } from './binary-values.ts';
import type { ColumnDraft } from './draft.ts';
import { isPacked, NumbersOrTexts, packedValues } from './packed-values.ts';
import { Lists, Maps } from './repeated-values.ts';
import { BigInts, Booleans, Dates, Integers, NoValues, Numbers } from './scalar-values.ts';
import { Structs } from './struct-values.ts';
import { grown, type Column, type Gathering, type Values } from './values.ts';

/** A column of one type. If types are inferred, that widens as the values demand. */
export class TypedColumn implements Column {
  values: Values;
  #nulls = new Int32Array();
  #nullCount = 0;
  readonly #place: string;
  readonly #gathering: Gathering;

  constructor(shape: Shape, place: string, gathering: Gathering) {
    this.values = valuesFor(shape, place, gathering);
    this.#place = place;
    this.#gathering = gathering;
  }

  addOther(value: unknown): void {
    if (value === null || value === undefined) {
      if (this.#nullCount === this.#nulls.length) this.#nulls = grown(this.#nulls);
      this.#nulls[this.#nullCount] = this.values.count + this.#nullCount++;
      return;
    }
    if (this.#gathering.infers) this.#widenFor(value);
    if (!this.values.add(value)) throw misfit(this.#place, value, this.values.shape);
  }

  take(): ColumnDraft | undefined {
    const nullCount = this.#nullCount;
    this.#nullCount = 0;
    if (this.values.count === 0) return undefined;
    return { nulls: this.#nulls.slice(0, nullCount), values: this.values.take() };
  }

  /** Only nulls and integers can widen. A list, a map or a struct widens in its inner columns. */
  #widenFor(value: unknown): void {
    const { shape } = this.values;
    if (isPacked(shape)) return;
    const wider = commonShape([shape, shapeOf(value, this.#place)], this.#place);
    if (typeof shape !== 'string' || wider === shape) return;
    const earlier = this.values.take();
    this.values = valuesFor(wider, this.#place, this.#gathering);
    if (earlier.kind === 'numbers') for (const integer of earlier.array) this.values.add(integer);
  }
}

function valuesFor(shape: Shape, place: string, gathering: Gathering): Values {
  switch (shape) {
    case 'null':
      return new NoValues();
    case 'boolean':
      return new Booleans();
    case 'int32':
    case 'integer':
      return new Integers();
    case 'number':
      return new Numbers();
    case 'bigint':
      return new BigInts();
    case 'date':
      return new Dates();
    case 'string':
      return new Strings(gathering);
    case 'decimal':
    case 'instant':
      return new NumbersOrTexts(shape, gathering);
    case 'json':
    case 'variant':
    case 'interval':
      return packedValues(shape, place, gathering);
    case 'bytes':
      return new ByteArrays(gathering);
    default:
      if (isList(shape)) return new Lists(shape, place, gathering);
      if (isMap(shape)) return new Maps(shape, place, gathering);
      return new Structs(shape, place, gathering);
  }
}

export function misfit(place: string, value: unknown, shape: Shape<string>): RecordError {
  return new RecordError(
    `${place} is ${show(value)}, but must be ${expected(value, shape)}. Convert it with map, or change the schema.`,
  );
}

function expected(value: unknown, shape: Shape<string>): string {
  if (shape === 'decimal') return 'a number, a BigInt or a string of digits';
  if (shape === 'instant') return 'a Date, or a string in ISO 8601';
  if (shape === 'bigint' && typeof value === 'bigint') return 'within 64 bits';
  if (typeof shape === 'string') return `of the type '${shape}'`;
  if (isList(shape)) return 'a list';
  if (isMap(shape)) return 'a Map with no null key';
  return `an object with no fields but ${Object.keys(shape).join(', ')}`;
}
