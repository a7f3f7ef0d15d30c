import { join } from 'node:path';
import { cachedFolder } from '../localstack/cache.ts';
import { run } from '../localstack/run.ts';

export const SPARK_VERSION = '4.3.0';
export const PYTHON = process.env.PYSPARK_PYTHON || 'python3';

export interface Spark {
  /** What `SPARK_HOME` names. */
  readonly home: string;
  readonly classPath: string;
  /** The `PYTHONPATH` under which `import pyspark` works. */
  readonly pythonPath: string;
}

/** Real Spark, which is installed on first use. The `pyspark` package holds all of its jars. */
export async function installSpark(): Promise<Spark> {
  const release = `pyspark==${SPARK_VERSION}`;
  const pythonPath = await cachedFolder('spark/pyspark', release, (folder) => {
    console.error(`Installing Spark ${SPARK_VERSION} from PyPI (first run only)…`);
    return run(PYTHON, ['-m', 'pip', 'install', '--quiet', '--target', folder, release]);
  });
  const home = join(pythonPath, 'pyspark');
  return { home, classPath: join(home, 'jars', '*'), pythonPath };
}
