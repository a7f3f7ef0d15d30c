// The order of the folders in src/, and the lint rule that holds imports to it.
import { dirname, join, relative, resolve, sep } from 'node:path';

const SOURCE = join(dirname(import.meta.dirname), 'src');

const within = (folder, names) => names.split(' ').map((name) => `${folder}/${name}`);

/** Lowest first. A file may import only from its own layer and from those before it. */
const LAYERS = [
  ...within('base', 'support store store/s3 store/hdfs'),
  ...within('protocol', 'options.ts plan metrics'),
  ...within('data', 'keys random records files'),
  'closures',
  ...within('executor', 'task-api spill operators formats shuffle cache task trial'),
  'scheduler',
  ...within('backends', 'backend.ts local'),
  ...within('backends/aws', 'wire jobs local-files client cloud-backend.ts'),
  'backends/connect.ts',
  ...within(
    'client',
    'history progress inference logical optimizer physical application explain rdd',
  ),
  'index.ts',
  'hosts/job-module',
  ...within('hosts/lambda', 'common task driver api'),
  ...within('tools', 'shell ui doctor cli'),
];

/** The innermost layer that holds a file, if any does. */
function layerOf(file) {
  const path = relative(SOURCE, file).replaceAll(sep, '/');
  return LAYERS.findLast((layer) => `${path}/`.startsWith(`${layer}/`));
}

/** Checks every kind of import: values, types, re-exports and `import()`. */
export const importsPointDown = {
  meta: {
    type: 'problem',
    messages: {
      unlisted: 'This file is in no layer. Give its folder a place in scripts/layers.js.',
      upward: '{{own}} lies below {{other}}, so it cannot import from there.',
    },
  },
  create(context) {
    const own = layerOf(context.filename);
    if (!own) return { Program: (node) => context.report({ node, messageId: 'unlisted' }) };

    function check({ source }) {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const other = layerOf(resolve(dirname(context.filename), source.value));
      if (other && LAYERS.indexOf(other) <= LAYERS.indexOf(own)) return;
      const data = { own, other: other ?? source.value };
      context.report({ node: source, messageId: 'upward', data });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
      TSImportType: check,
    };
  },
};
