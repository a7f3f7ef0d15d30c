import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const inRepo = (path) => fileURLToPath(new URL(path, import.meta.url));

// Nothing listens at this endpoint, so a stray AWS call fails here instead of leaving the machine.
const offlineAws = {
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: 'test',
  AWS_REGION: 'us-east-1',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
  CDK_DISABLE_CLI_TELEMETRY: 'true',
  CDK_DISABLE_VERSION_CHECK: 'true',
  CDK_NOTICES: 'false',
};

const project = (name, test) => ({
  resolve: {
    alias: [
      { find: /^flashover$/, replacement: inRepo('dist/index.js') },
      { find: /^flashover\/cdk$/, replacement: inRepo('dist/cdk.js') },
    ],
  },
  test: {
    name,
    env: { ...offlineAws, FLASHOVER_HISTORY: 'off' },
    // The built package is loaded by Node itself, as it is for users.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    ...test,
  },
});

/** These test what is the same on every master, and CI has no time to run them twice. */
const REPEATS =
  '**/{worked-examples,partitioning,closing-iterators,types,explain,parquet-pushdown,narrowed-shuffles}.e2e.test.ts';

/** One file audits what all the others have done on the stack, and then destroys it. */
class FinaleLast extends BaseSequencer {
  async sort(files) {
    const isFinale = ({ moduleId }) => Number(moduleId.endsWith('/finale.test.ts'));
    return (await super.sort(files)).toSorted((a, b) => isFinale(a) - isFinale(b));
  }
}

export default defineConfig({
  test: {
    sequence: { sequencer: FinaleLast },
    // The default leaves one core unused, which on two is half of them.
    maxWorkers: '100%',
    projects: [
      project('local', {
        include: ['test/**/*.test.{ts,js}'],
        exclude: ['test/{browser,ecosystem,localstack,package,spark,stores}/**'],
      }),
      project('localstack', {
        include: ['test/localstack/*.test.ts', 'test/**/*.e2e.test.ts'],
        exclude: ['**/node_modules/**', ...(process.env.SKIP_REPEATS ? [REPEATS] : [])],
        globalSetup: 'test/localstack/setup.ts',
        fileParallelism: false,
        testTimeout: 300_000,
      }),
      project('browser', { include: ['test/browser/**/*.test.ts'] }),
      project('ecosystem', { include: ['test/ecosystem/*.test.ts'], testTimeout: 300_000 }),
      project('package', {
        include: ['test/package/**/*.test.ts'],
        testTimeout: 600_000,
        hookTimeout: 600_000,
      }),
      project('stores', {
        include: ['test/stores/**/*.test.{ts,js}'],
        fileParallelism: false,
        testTimeout: 300_000,
        hookTimeout: 300_000,
      }),
      project('spark', {
        include: ['test/spark/**/*.test.{ts,js}'],
        testTimeout: 900_000,
        hookTimeout: 1_800_000,
      }),
    ],
  },
});
