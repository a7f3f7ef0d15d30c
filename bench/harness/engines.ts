import { totalmem } from 'node:os';
import { delimiter, join } from 'node:path';
import { build } from 'esbuild';
import { installSpark, PYTHON } from '../../spark/install.ts';
import { demandJdk, javaCommand, type Command } from '../../spark/java.ts';
import { LOCAL_ENVIRONMENT, LOCAL_SETTINGS } from '../../spark/settings.ts';

export const ENGINE_NAMES = ['flashover', 'baseline', 'jvm', 'pyspark'] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];

export interface Engine {
  readonly name: EngineName;
  readonly title: string;
  /** Given a job's name, a small file to warm up on and the job's arguments, it prints a `Timed`. */
  readonly command: Command;
}

export interface EngineOptions {
  readonly cores: number;
  readonly taskMemory?: number;
  readonly profile?: string;
}

export const ROOT = join(import.meta.dirname, '../..');
const BENCH = join(ROOT, 'bench');
const SPARK_HEAP = `${Math.min(8192, Math.floor(totalmem() / 2 ** 21))}m`;
/** Throughput matters here, and pauses do not. */
const SPARK_COLLECTOR = '-XX:+UseParallelGC';

/** Each installs and compiles what it needs, and rejects if it cannot. */
export const ENGINES: Record<EngineName, (options: EngineOptions) => Promise<Engine>> = {
  async flashover({ cores, taskMemory, profile }) {
    const options = JSON.stringify({ master: `local[${cores}]`, taskMemoryMb: taskMemory });
    const profiling = profile === undefined ? [] : ['--cpu-prof', `--cpu-prof-dir=${profile}`];
    const command = node([...profiling, await compiled('flashover'), options]);
    return { name: 'flashover', title: 'Flashover', command };
  },

  async baseline() {
    return { name: 'baseline', title: 'hand-written', command: node([await compiled('baseline')]) };
  },

  async jvm({ cores }) {
    const command = await javaCommand({
      sources: join(BENCH, 'jvm'),
      mainClass: 'Main',
      settings: sparkSettings(cores),
      options: [`-Xms${SPARK_HEAP}`, `-Xmx${SPARK_HEAP}`, SPARK_COLLECTOR],
    });
    return { name: 'jvm', title: 'JVM Spark', command };
  },

  async pyspark({ cores }) {
    await demandJdk();
    const { home, pythonPath } = await installSpark();
    const folder = join(BENCH, 'pyspark');
    const settings = {
      ...LOCAL_SETTINGS,
      ...sparkSettings(cores),
      'spark.driver.memory': SPARK_HEAP,
      'spark.driver.extraJavaOptions': SPARK_COLLECTOR,
      'spark.python.worker.memory': '2g',
    };
    const env = {
      ...process.env,
      ...LOCAL_ENVIRONMENT,
      SPARK_HOME: home,
      PYSPARK_PYTHON: PYTHON,
      PYTHONPATH: [folder, pythonPath].join(delimiter),
      PYTHONDONTWRITEBYTECODE: '1',
    };
    const args = [join(folder, 'main.py'), JSON.stringify(settings)];
    return { name: 'pyspark', title: 'PySpark', command: { file: PYTHON, args, env } };
  },
};

export function node(args: readonly string[], env: NodeJS.ProcessEnv = {}): Command {
  return { file: process.execPath, args, env: { ...process.env, ...env } };
}

export function withArgs(command: Command, args: readonly string[]): Command {
  return { ...command, args: [...command.args, ...args] };
}

function sparkSettings(cores: number): Record<string, string> {
  return {
    'spark.master': `local[${cores}]`,
    'spark.serializer': 'org.apache.spark.serializer.KryoSerializer',
    'spark.kryo.referenceTracking': 'false',
    'spark.locality.wait': '0',
  };
}

/** Plain JavaScript, so that no loader takes time or memory in the measured process. */
async function compiled(folder: string): Promise<string> {
  const outfile = join(ROOT, 'dist', 'bench', `${folder}.js`);
  await build({
    entryPoints: [join(BENCH, folder, 'main.ts')],
    outfile,
    bundle: true,
    external: ['flashover'],
    format: 'esm',
    platform: 'node',
  });
  return outfile;
}
