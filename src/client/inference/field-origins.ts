// Guesses which fields a job's functions rename and which they compute, so that a saved column can
// be offered the type of the one it came from. Every offer is checked against the values, and so
// this reads only the functions' own syntax, and follows no variable.
import type { AnyNode } from 'acorn';
import { full } from 'acorn-walk';
import { standalone } from '../../closures/syntax/standalone.ts';
import type { FieldOrigins } from '../../executor/formats/save-format.ts';
import { literalKey } from './parsed-function.ts';

/** `functions` are in the order in which records pass through them. */
export function fieldOrigins(functions: readonly unknown[]): FieldOrigins {
  const renamed = new Map<string, string>();
  const computed = new Set<string>();
  function note(name: string | undefined, value: AnyNode): void {
    const from = nameOf(value);
    if (name === undefined || name === from) return;
    if (from === undefined || computed.has(from)) computed.add(name);
    else renamed.set(name, renamed.get(from) ?? from);
  }
  for (const source of new Set(functions.map(String))) {
    full(syntaxOf(source), (node) => {
      if (node.type === 'VariableDeclarator' && node.init) note(nameOf(node.id), node.init);
      if (node.type === 'AssignmentExpression') note(nameOf(node.left), node.right);
      if (node.type !== 'ObjectExpression' && node.type !== 'ObjectPattern') return;
      for (const part of node.properties) {
        if (part.type !== 'Property') continue;
        if (node.type === 'ObjectPattern') note(nameOf(part.value), part.key);
        else note(literalKey(part.key, part.computed), part.value);
      }
    });
  }
  return { renamed, computed };
}

/** A built-in function has no source, and a package's may not parse by itself. Those rename nothing. */
function syntaxOf(source: string): AnyNode {
  try {
    return standalone(source).program;
  } catch (error) {
    if (error instanceof SyntaxError) return { type: 'EmptyStatement', start: 0, end: 0 };
    throw error;
  }
}

/** The last name in `a`, `x.a`, `x?.a` or `x.a ?? 0`. */
function nameOf(node: AnyNode): string | undefined {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'ChainExpression') return nameOf(node.expression);
  if (node.type === 'LogicalExpression' && node.operator === '??') return nameOf(node.left);
  return node.type === 'MemberExpression' ? literalKey(node.property, node.computed) : undefined;
}
