import { readdir, readFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { cachedFolder } from '../localstack/cache.ts';
import { run } from '../localstack/run.ts';
import { installSpark } from './install.ts';
import { jvmOptions, LOCAL_ENVIRONMENT } from './settings.ts';

export interface JavaProgram {
  /** A folder of `.java` files, which are compiled together against Spark. */
  readonly sources: string;
  readonly mainClass: string;
  /** Spark's settings, laid over `spark.master=local[2]`. */
  readonly settings?: Readonly<Record<string, string>>;
  /** Options of the JVM, such as `-Xmx4g`. */
  readonly options?: readonly string[];
}

export interface Command {
  readonly file: string;
  readonly args: readonly string[];
  readonly env: NodeJS.ProcessEnv;
}

/**
 * Runs a Java program that uses Spark, and gives its standard output. The program makes its context
 * with `new JavaSparkContext(new SparkConf())`.
 */
export async function runJava(program: JavaProgram, args: readonly string[]): Promise<string> {
  const command = await javaCommand(program);
  return run(command.file, [...command.args, ...args], { env: command.env });
}

/** The command that starts the program. Spark is installed and the sources compiled as needed. */
export async function javaCommand(program: JavaProgram): Promise<Command> {
  const { sources, mainClass, settings, options = [] } = program;
  await demandJdk();
  const { classPath } = await installSpark();
  const classes = await compile(sources, classPath);
  return {
    file: jdkTool('java'),
    args: [
      ...jvmOptions({ 'spark.master': 'local[2]', 'spark.app.name': mainClass, ...settings }),
      ...options,
      ...['-cp', [classes, classPath].join(delimiter), mainClass],
    ],
    env: { ...process.env, ...LOCAL_ENVIRONMENT },
  };
}

export async function demandJdk(): Promise<void> {
  await run(jdkTool('javac'), ['--release', '17', '--version']).catch((cause: unknown) => {
    throw new Error('Spark needs a JDK, 17 or later. Put one on your PATH, or set JAVA_HOME.', {
      cause,
    });
  });
}

async function compile(sources: string, classPath: string): Promise<string> {
  const names = (await readdir(sources)).filter((name) => name.endsWith('.java')).sort();
  const files = names.map((name) => join(sources, name));
  const texts = await Promise.all(files.map((file) => readFile(file, 'utf8')));
  return cachedFolder('spark/classes', JSON.stringify([classPath, texts]), (folder) => {
    const flags = ['--release', '17', '-encoding', 'UTF-8', '-proc:none'];
    return run(jdkTool('javac'), [...flags, '-cp', classPath, '-d', folder, ...files]);
  });
}

function jdkTool(name: string): string {
  const home = process.env.JAVA_HOME;
  return home ? join(home, 'bin', name) : name;
}
