/*
 * Generates the function that makes rows from a slice's columns. Each object is a literal, so V8
 * allocates it in one step, with its final shape. For `{ id, tags: [string] }` the loop's body is
 * much like this:
 *
 *   let slot1 = starts1[row];
 *   const list = [];
 *   if (definitions1[slot1] < 1) slot1++;
 *   else do list.push(values1[slot1++]); while (repetitions1[slot1] === 1);
 *   batch[i] = { "id": values0[row], "tags": list };
 *
 * A leaf inside a list has a cursor, and every value that is built moves the cursors of its leaves
 * past its entries. A null or an empty list has one entry in each leaf below it.
 */
import { evaluate } from '../../../../base/support/evaluate.ts';
import { leavesOf, type Field, type Leaf, type Levels } from '../metadata/schema.ts';
import { variantReader } from '../values/variant-shredding.ts';
import { ColumnCode, keyOf, type Layout } from './column-code.ts';
import type { ColumnReader } from './column-reader.ts';
import type { Constant } from './constants.ts';
import type { Selection } from './selection.ts';

export type RowBuilder = (columns: readonly ColumnReader[], selection: Selection) => unknown[];

type Generated = (...parameters: [...Parameters<RowBuilder>, constants: unknown[]]) => unknown[];

export function rowBuilder(row: Field, layout: Layout): RowBuilder {
  const code = new ColumnCode(layout);
  const lines: string[] = [];
  let variableCount = 0;

  const slotOf = (leaf: Leaf): string =>
    leaf.repetition > 0 ? `slot${layout.placeOf(leaf)}` : 'row';
  const levelOf = (leaf: Leaf, levels: 'definitions' | 'repetitions'): string =>
    `${code.array(leaf, levels)}[${slotOf(leaf)}]`;
  const inLists = (field: Field): Leaf[] => leavesOf(field).filter((leaf) => leaf.repetition > 0);

  function variable(value: string): string {
    const name = `value${variableCount++}`;
    lines.push(`let ${name} = ${value};`);
    return name;
  }

  /** Opens the block that runs if a field is defined up to a level, and gives its first leaf. */
  function ifDefined(field: Field, definition: number): Leaf {
    const [first] = leavesOf(field);
    if (!first) throw new Error('its schema has a group with no columns');
    const steps = inLists(field).map((leaf) => `${slotOf(leaf)}++;`);
    lines.push(`if (${levelOf(first, 'definitions')} < ${definition}) {`, ...steps, '} else {');
    return first;
  }

  function forEachItem(field: Field & Levels, add: () => string): void {
    const first = ifDefined(field, field.definition);
    lines.push('do {');
    lines.push(add(), `} while (${levelOf(first, 'repetitions')} === ${field.repetition}); }`);
  }

  function leafValue(leaf: Leaf): string {
    const value = variable(code.primitive(leaf, slotOf(leaf)));
    if (leaf.repetition > 0) lines.push(`${slotOf(leaf)}++;`);
    const kind = layout.kindOf(leaf);
    // V8 would box a double from a typed array, but keeps a small integer in the object itself.
    if (kind === 'integer') return `((${value} | 0) === ${value} ? ${value} | 0 : ${value})`;
    return kind === 'date' ? `new Date(${value})` : value;
  }

  /** A program may change a Date or a Buffer, so each row has its own. */
  function constantValue(value: Constant): string {
    if (value instanceof Date) return `new Date(${code.constant(value.getTime())})`;
    return value instanceof Buffer ? `Buffer.from(${code.constant(value)})` : code.constant(value);
  }

  /** Adds the statements that read a field, and gives an expression to be used once. */
  function build(field: Field): string {
    switch (field.kind) {
      case 'leaf':
        return leafValue(field);
      case 'constant':
        return constantValue(field.value);
      case 'struct':
        return `{ ${[...field.fields].map(([name, part]) => `${keyOf(name)}: ${build(part)}`).join(', ')} }`;
      case 'optional': {
        const value = variable(String(field.absent));
        ifDefined(field, field.definition);
        lines.push(`${value} = ${build(field.value)}; }`);
        return value;
      }
      case 'list': {
        const list = variable('[]');
        forEachItem(field, () => `${list}.push(${build(field.item)});`);
        return list;
      }
      case 'map': {
        const map = variable('new Map()');
        forEachItem(field, () => `${map}.set(${build(field.key)}, ${build(field.value)});`);
        return map;
      }
      case 'marked': {
        const { leaf, repetition } = field;
        if (leaf.repetition > 0) {
          lines.push(
            `do ${slotOf(leaf)}++; while (${levelOf(leaf, 'repetitions')} > ${repetition});`,
          );
        }
        return build(field.value);
      }
      case 'variant':
        return `${code.constant(variantReader(field))}(${build(field.value)})`;
    }
  }

  for (const leaf of inLists(row)) {
    lines.push(`let ${slotOf(leaf)} = ${code.array(leaf, 'starts')}[row];`);
  }
  lines.push(`batch[i] = ${build(row)};`);
  for (const leaf of inLists(row)) {
    lines.push(`if (${slotOf(leaf)} !== ${code.array(leaf, 'starts')}[row + 1]) ${UNEVEN};`);
  }
  const generated = evaluate<Generated>(`(function buildRows(columns, { rows, count }, constants) {
    ${code.declarations}
    const batch = new Array(count);
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      ${lines.join('\n')}
    }
    return batch;
  })`);
  return (columns, selection) => generated(columns, selection, code.constants);
}

const UNEVEN = "throw new Error('the columns of a list differ in length')";
