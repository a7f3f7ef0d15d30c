// The edges of a snapshot's graph.
import { createHash } from 'node:crypto';
import { getOrCreate } from '../base/support/collections.ts';
import type { Node, NodeRef, Shape, Snapshot, Value } from './snapshot.ts';

export function isRef(value: Value): value is NodeRef {
  return Array.isArray(value);
}

export function nodeAt({ nodes }: Snapshot, value: Value): Node | undefined {
  return isRef(value) ? nodes[value[0]] : undefined;
}

/** The values that a node holds directly: its properties, items, variables or arguments. */
export function heldValues(node: Node): readonly Value[] {
  switch (node.kind) {
    case 'object':
    case 'cloned':
      return inShape(node);
    case 'array':
    case 'set':
      return [...inShape(node), ...node.items];
    case 'map':
      return [...inShape(node), ...node.keys, ...node.items];
    case 'function': {
      const shapes = node.instances ? [node, node.instances] : [node];
      return [...shapes.flatMap(inShape), ...node.variables.map(({ value }) => value)];
    }
    case 'bound':
      return [node.target, ...node.args];
    case 'call':
      return [node.callee, ...node.args];
    case 'new':
      return [node.callee, ...node.args, ...inShape(node)];
    case 'view':
      return [node.buffer, ...inShape(node)];
    case 'prototype':
      return [node.owner];
    case 'require':
    case 'import':
      return node.modules.map(([, exports]) => exports);
    case 'builtin':
      return [...(node.fields?.values() ?? [])];
    case 'alias':
      return [node.value];
    case 'remade':
      return [node.make, ...node.steps].map(({ run }) => run);
    default:
      return [];
  }
}

/** The nodes that a snapshot's roots reach, each by a shortest way. */
export class Reach {
  readonly #cameFrom = new Map<number, number | undefined>();

  constructor({ roots, nodes, classes }: Snapshot) {
    const codecs = new Map([...classes.values()].map(({ node, codec }) => [node, codec]));
    this.#add(roots, undefined);
    for (const position of this.#cameFrom.keys()) {
      this.#add([...heldValues(nodes[position]!), codecs.get(position)], position);
    }
  }

  has(position: number): boolean {
    return this.#cameFrom.has(position);
  }

  /** From a root to the node itself. */
  wayTo(position: number): number[] {
    const way = [];
    for (let at: number | undefined = position; at !== undefined; at = this.#cameFrom.get(at))
      way.push(at);
    return way.reverse();
  }

  #add(values: readonly Value[], from: number | undefined): void {
    for (const value of values)
      if (isRef(value) && !this.has(value[0])) this.#cameFrom.set(value[0], from);
  }
}

/** The snapshot with its `remakes` set as its nodes are now. */
export function withRemakes(snapshot: Snapshot): Snapshot {
  const replays = snapshot.nodes.flatMap((node) =>
    node.kind === 'remade' ? [node.make, ...node.steps] : [],
  );
  if (replays.length === 0) return snapshot;
  return { ...snapshot, remakes: replays.some(({ isAsync }) => isAsync) ? 'async' : 'sync' };
}

/** The positions of the nodes that some values reach, numbered in the order that they are met. */
function numberReached({ nodes }: Snapshot, roots: readonly Value[]): Map<number, number> {
  const numbers = new Map<number, number>();
  function add(values: readonly Value[]): void {
    for (const value of values) {
      if (isRef(value) && !numbers.has(value[0])) numbers.set(value[0], numbers.size);
    }
  }
  add(roots);
  for (const position of numbers.keys()) add(heldValues(nodes[position]!));
  return numbers;
}

export function nodesReachedFrom(snapshot: Snapshot, roots: readonly Value[]): Node[] {
  return [...numberReached(snapshot, roots).keys()].map((position) => snapshot.nodes[position]!);
}

/** Equal for equal functions and values, wherever in their snapshots they lie, and for no others. */
export function digestOf(snapshot: Snapshot, roots: readonly Value[]): string {
  const hash = createHash('sha256');
  const numbers = numberReached(snapshot, roots);
  const cells = new Map<number, number>();
  function textOf(value: Value): string {
    if (isRef(value)) return `#${numbers.get(value[0])}`;
    if (typeof value === 'string') return JSON.stringify(value);
    return Object.is(value, -0) ? '-0' : `${typeof value} ${value}`;
  }
  const add = (values: readonly Value[]) => hash.update(`${values.map(textOf).join()}\n`);
  add(roots);
  for (const position of numbers.keys()) {
    const node = snapshot.nodes[position]!;
    hash.update(JSON.stringify(node, OWN_FIELDS) + JSON.stringify(layoutOf(node, cells)));
    if (node.kind === 'cloned') hash.update(node.bytes);
    add(heldValues(node));
  }
  return hash.digest('base64url');
}

/** What each of the node's held values is to it. `cells` renumbers the variables that are shared. */
function layoutOf(node: Node, cells: Map<number, number>): unknown {
  const ofShape = (shape: Shape | undefined): unknown =>
    shape?.properties.map(([, , more]) =>
      more ? [more.enumerable, more.writable, !!more.accessors] : 0,
    );
  switch (node.kind) {
    case 'function': {
      const variables = node.variables.map(({ name, cell }) => [
        name,
        cell === undefined ? null : getOrCreate(cells, cell, () => cells.size),
      ]);
      return [ofShape(node), ofShape(node.instances), variables];
    }
    case 'require':
    case 'import':
      return node.modules.map(([name]) => name);
    case 'builtin':
      return [...(node.fields?.keys() ?? [])];
    default:
      return 'properties' in node ? ofShape(node) : null;
  }
}

/** What tells nodes apart, besides the values that they hold. */
const OWN_FIELDS = [
  'kind',
  'expression',
  'name',
  'entry',
  'module',
  'path',
  'description',
  'type',
  'byteOffset',
  'length',
  'strict',
  'registered',
];

function inShape({ prototype, properties }: Shape): Value[] {
  const held = properties.flatMap(([key, value, more]) => [key, value, ...(more?.accessors ?? [])]);
  return [prototype, ...held];
}
