/*
 * Generates the function that reads one record of a schema. Each record, array and map gets a
 * function of its own, so V8 sees one shape in each, and a type can contain itself. For
 * `{ id: long, note: string, tag: [null, string] }`, of which a job reads no `note`:
 *
 *   const value0 = asLong(reader.exactLong());
 *   reader.advance(reader.long());
 *   const value2 = (branch = reader.long()) === 0 ? null : branch === 1 ? reader.string() : fail();
 *   return { "id": value0, "tag": value2 };
 *
 * The libraries for Avro build every field, and trust the lengths that a file states.
 */
import { getOrCreate } from '../../../base/support/collections.ts';
import { evaluate } from '../../../base/support/evaluate.ts';
import { keyOf } from '../parquet/rows/column-code.ts';
import type { ValueOptions } from '../parquet/values/options.ts';
import type { Projection } from '../pushdown.ts';
import { longReader } from '../whole-numbers.ts';
import { logicalReader, type ValueReader } from './logical-types.ts';
import type { AvroType, RecordType, ScalarType } from './schema.ts';

export interface DecoderOptions {
  readonly path: string;
  readonly options: ValueOptions;
  readonly projection: Projection;
  /** Fields for the outermost record, which its own fields outrank. */
  readonly addedFields?: ReadonlyMap<string, unknown>;
  /** Whether to give values as they are stored, whatever their logical types. */
  readonly isRaw?: boolean;
}

/** What is wanted of a value. Without a projection, it is only stepped over. */
type Wanted = Projection | undefined;

const FIXED_WIDTHS = { null: 0, boolean: 1, float: 4, double: 8 };

export function decoderOf(schema: AvroType, request: DecoderOptions): ValueReader {
  const { path, options, projection, addedFields = new Map<string, unknown>(), isRaw } = request;
  const constants: unknown[] = [];
  const functions: string[] = [];
  const functionNumbers = new Map<AvroType, Map<Wanted, number>>();
  const isEmpty = emptinessTest();
  const constant = (value: unknown): string => `constant${constants.push(value) - 1}`;
  const readLong = longReader(path, options);
  const asLong = constant((long: number | bigint) =>
    typeof long === 'number' && !options.bigint ? long : readLong(BigInt(long)),
  );

  /** An expression that moves past a value, and gives it if it is wanted. */
  function read(type: AvroType, wanted: Wanted, name: string): string {
    switch (type.kind) {
      case 'union': {
        const cases = type.branches.map(
          (branch, i) => `branch === ${i} ? ${read(branch, wanted, name)} : `,
        );
        return `(branch = reader.long(), ${cases.join('')}reader.fail('a union has no such branch'))`;
      }
      case 'record':
        return call(type, wanted, () => recordBody(type, wanted));
      case 'array':
      case 'map':
        return call(type, wanted, () => itemsBody(type.kind, type.item, wanted, name));
      default:
        return wanted ? readScalar(type, name) : skipScalar(type);
    }
  }

  function call(type: AvroType, wanted: Wanted, body: () => string): string {
    const numbers = getOrCreate(functionNumbers, type, () => new Map<Wanted, number>());
    if (!numbers.has(wanted)) {
      const number = functions.push('') - 1;
      numbers.set(wanted, number);
      functions[number] = `function read${number}(reader) { let branch; ${body()} }`;
    }
    return `read${numbers.get(wanted)}(reader)`;
  }

  function recordBody(type: RecordType, wanted: Wanted, added?: typeof addedFields): string {
    const wantedOf = (name: string): Wanted =>
      wanted === 'all' ? wanted : wanted?.fields.get(name);
    const entries: string[] = [];
    const steps = [...type.fields].map(([name, field], i) => {
      const value = read(field, wantedOf(name), name);
      if (!wantedOf(name)) return `${value};`;
      entries.push(`${keyOf(name)}: value${i}`);
      return `const value${i} = ${value};`;
    });
    for (const [name, value] of added ?? []) {
      if (wantedOf(name) && !type.fields.has(name))
        entries.push(`${keyOf(name)}: ${constant(value)}`);
    }
    if (isEmpty(type)) steps.push('reader.countEmptyValue();');
    return `${steps.join('\n')} ${wanted ? `return { ${entries.join(', ')} };` : ''}`;
  }

  function itemsBody(kind: string, item: AvroType, wanted: Wanted, name: string): string {
    const forEach = (step: string): string =>
      `for (let count; (count = reader.itemCount()) > 0;) for (; count > 0; count--) { ${step} }`;
    if (kind === 'map') {
      if (!wanted) return forEach(`reader.advance(reader.long()); ${read(item, wanted, name)};`);
      const step = `map.set(reader.string(), ${read(item, 'all', name)});`;
      return `const map = new Map(); ${forEach(step)} return map;`;
    }
    const value = counted(item, read(item, wantedOfItems(wanted), name));
    if (!wanted) return forEach(`${value};`);
    return `const list = []; ${forEach(`list.push(${value});`)} return list;`;
  }

  function counted(type: AvroType, value: string): string {
    return isEmpty(type) ? `(reader.countEmptyValue(), ${value})` : value;
  }

  function readScalar(type: ScalarType, name: string): string {
    const logical = isRaw ? undefined : logicalReader(type, { path, name, options });
    if (logical) return `${constant(logical)}(reader)`;
    switch (type.kind) {
      case 'null':
        return 'null';
      case 'int':
        return 'reader.long()';
      case 'long':
        return `${asLong}(reader.exactLong())`;
      case 'bytes':
      case 'fixed':
        return `Buffer.from(reader.take(${lengthOf(type)}))`;
      case 'enum':
        return `(${constant(type.symbols)}[reader.long()] ?? reader.fail('an enum has no such symbol'))`;
      default:
        return `reader.${type.kind}()`;
    }
  }

  const body =
    schema.kind === 'record'
      ? recordBody(schema, projection, addedFields)
      : `return ${counted(schema, read(schema, projection, 'its records'))};`;
  const names = constants.map((_, i) => `constant${i}`);
  return evaluate<(constants: unknown[]) => ValueReader>(`(function ([${names.join(', ')}]) {
    ${functions.join('\n')}
    return function readRecord(reader) { let branch; ${body} };
  })`)(constants);
}

function skipScalar(type: ScalarType): string {
  const isVarint = type.kind === 'int' || type.kind === 'long' || type.kind === 'enum';
  return isVarint ? 'reader.long()' : `reader.advance(${lengthOf(type)})`;
}

/** An expression for the number of bytes in a value that is no varint. */
function lengthOf(type: ScalarType): string {
  if (type.kind === 'fixed') return String(type.size);
  return String(FIXED_WIDTHS[type.kind as keyof typeof FIXED_WIDTHS] ?? 'reader.long()');
}

function wantedOfItems(wanted: Wanted): Wanted {
  if (wanted === undefined || wanted === 'all') return wanted;
  // A field such as `0` is an item that was read by its index.
  return [...wanted.fields.keys()].some((name) => /^\d+$/.test(name)) ? 'all' : wanted.items;
}

/** Makes a test of whether a type's values take no bytes. */
function emptinessTest(): (type: AvroType) => boolean {
  const known = new Map<RecordType, boolean>();
  return function isEmpty(type): boolean {
    if (type.kind !== 'record') return type.kind === 'fixed' ? !type.size : type.kind === 'null';
    if (!known.has(type)) {
      known.set(type, true);
      known.set(type, [...type.fields.values()].every(isEmpty));
    }
    return known.get(type)!;
  };
}
