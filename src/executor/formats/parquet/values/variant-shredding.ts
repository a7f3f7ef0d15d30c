/*
 * Puts a VARIANT together from the columns that it is stored in.
 *
 * A writer may "shred" a variant: move the parts that have a usual type into columns of that type.
 * Each place in the variant is then a pair of a binary `value` and a `typed_value`, which is a
 * scalar, a list of pairs, or a struct with a pair for each key.
 *
 *   value   typed_value
 *   null    null          an object lacks this key
 *   bytes   null          it has another type than the usual one, or is the variant's own null
 *   null    present       it has the usual type
 *   bytes   present       an object, whose other keys are in the bytes
 */
import { isPlainObject } from '../../options.ts';
import type { Field, VariantField } from '../metadata/schema.ts';
import type { VariantDecoder } from './variant-encoding.ts';

/** A pair as the row builder makes it. The file may lack either column. */
interface Pair {
  readonly value?: Buffer | null;
  readonly typed_value?: unknown;
}

type Reader<Stored> = (stored: Stored, decoder: VariantDecoder) => unknown;

/** The function that gives a variant's value from the struct of its columns. */
export function variantReader(
  field: VariantField,
): (parts: Pair & { readonly metadata?: VariantDecoder | null }) => unknown {
  const read = pairReader(field.value);
  return (parts) => {
    if (!parts.metadata) throw new Error('a variant lacks its metadata');
    return read(parts, parts.metadata) ?? null;
  };
}

/** It gives `undefined` for a value that is missing. */
function pairReader(field: Field): Reader<Pair | null> {
  const pair = present(field);
  if (pair.kind !== 'struct') throw new Error('a variant is not shredded into pairs');
  const typed = pair.fields.get('typed_value');
  const readTyped = typed && typedReader(present(typed));
  return (stored, decoder) => {
    const { value, typed_value: usual = null } = stored ?? {};
    const rest = value ? decoder.decode(value) : undefined;
    if (usual === null) return rest;
    const shredded = readTyped!(usual, decoder);
    if (rest === undefined) return shredded;
    if (isPlainObject(rest) && isPlainObject(shredded)) return { ...rest, ...shredded };
    throw new Error('a variant has two values in one place');
  };
}

function typedReader(field: Field): Reader<unknown> {
  if (field.kind === 'list') {
    const readItem = pairReader(field.item);
    return (items, decoder) => (items as Pair[]).map((item) => readItem(item, decoder) ?? null);
  }
  if (field.kind !== 'struct') return (scalar) => scalar;
  const readers = [...field.fields].map(([key, part]) => [key, pairReader(part)] as const);
  return (pairs, decoder) =>
    Object.fromEntries(
      readers
        .map(([key, read]) => [key, read((pairs as Record<string, Pair>)[key]!, decoder)] as const)
        .filter(([, value]) => value !== undefined),
    );
}

function present(field: Field): Field {
  return field.kind === 'optional' ? field.value : field;
}
