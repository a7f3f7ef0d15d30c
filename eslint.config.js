import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of src/, lowest first. Each may load only those before it. */
const LAYERS = `support store plan keys random records spill closures shared operators files formats
  shuffle cache metrics task lineage scheduler history progress backends application explain rdd
  job-module shell ui cli`.split(/\s+/);

const importsOnlyBelow = (layer, folder = layer) => ({
  files: [`src/${folder}/**/*.{ts,tsx}`],
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        patterns: LAYERS.slice(LAYERS.indexOf(layer) + 1).map((above) => ({
          regex: `^(\\.\\./)+${above}/`,
          message: `${folder}/ lies below ${above}/.`,
          allowTypeImports: true,
        })),
      },
    ],
  },
});

export default defineConfig(
  { ignores: ['dist', 'cdk.out'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['{bench,bin,examples,functions,lib,localstack,spark,src}/**/*.{ts,tsx}'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  LAYERS.map((layer) => importsOnlyBelow(layer)),
  // These run in Lambda, where they host whole programs.
  importsOnlyBelow('job-module', 'backends/aws/{api,driver}'),
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
);
