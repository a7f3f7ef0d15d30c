/*
 * Models a query over Parquet tables that are larger than the measured ones. Its tasks read only
 * parts of their splits, and each table costs its own amount, so the query is run for real and each
 * of its stages is measured. A modelled task then uses what its stage did, for each byte of input.
 */
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { SparkContext } from 'flashover';
import { inlinePayload } from '../../src/base/store/payload.ts';
import { ClassRegistry } from '../../src/closures/class-registry.ts';
import { encodeRecords } from '../../src/data/records/codec.ts';
import { SCHEMA_BYTES, TAIL_BYTES } from '../../src/executor/formats/parquet/schema-digests.ts';
import type { TaskRequest } from '../../src/protocol/plan/task.ts';
import { measureTasks, type Measured } from './measured-tasks.ts';
import { splitsOf, wholeReadOf } from './reads.ts';
import { runModelled, type Modelled } from './run.ts';
import type { Demand, TaskModel } from './task-model.ts';

const FILES_PER_TABLE = 1000;

/** Gives a row for each group. It may join its tables once, and then group into a few keys. */
type Query = (sc: SparkContext, tables: string[]) => Promise<unknown[]>;

/** The query on warm functions, over tables that are `growth` times as large as these. */
export async function modelTables(
  query: Query,
  paths: string[],
  growth: number,
): Promise<Modelled> {
  let groupCount = 0;
  const tasks = await measureTasks(async (sc) => (groupCount = (await query(sc, paths)).length), {
    compressed: true,
    warm: true,
    rewrite: onWholeFiles,
  });
  const inputs = paths.map((path) => ({
    folder: basename(path),
    bytes: statSync(path).size * growth,
    files: FILES_PER_TABLE,
  }));
  const names = inputs.map(({ folder }) => folder);
  return runModelled(query, tableTasks(tasks, names, groupCount), { inputs, warm: true });
}

/**
 * Gives a file's first task all of it, and the others nothing. A modelled task reads about one whole
 * file, so measuring small splits would count the footer, and each task's start, several times over.
 */
function onWholeFiles(request: TaskRequest): TaskRequest {
  const [source, ...rest] = request.pipeline;
  if (source?.kind !== 'operator') return request;
  const split = splitsOf(request)
    .filter(({ start }) => start === 0)
    .map((first) => ({ ...first, end: first.size }));
  return { ...request, pipeline: [{ ...source, split }, ...rest] };
}

/** The job before a scan, which the measured single files do not need. Footers take two reads. */
function comparingSchemas(fileCount: number): Demand {
  return {
    isInput: true,
    bytesRead: fileCount * (TAIL_BYTES + SCHEMA_BYTES),
    gets: 2 * fileCount,
    cpuMs: 0,
    bytesWritten: 0,
    result: inlinePayload(encodeRecords([], new ClassRegistry())),
  };
}

function tableTasks(tasks: readonly Measured[], tables: string[], groupCount: number): TaskModel {
  // Stages' numbers will not do, since a wider shuffle gains a round of merging.
  const stageOf = (request: TaskRequest): string => {
    const path = splitsOf(request)[0]?.address.split('/');
    const source = path ? tables.find((table) => path.includes(table)) : 'a shuffle';
    return `${source} to a ${request.output.kind}`;
  };

  return (request) => {
    // A scan's task has one split, since these tables are too few files to be packed.
    if (splitsOf(request).length > 1) return comparingSchemas(splitsOf(request).length);
    const stage = stageOf(request);
    const like = tasks.filter((task) => stageOf(task.request) === stage);
    if (like.length === 0) throw new Error(`No measured task went from ${stage}.`);
    const total = (amountOf: (task: Measured) => number): number =>
      like.reduce((sum, task) => sum + amountOf(task), 0);
    const mean = (amountOf: (task: Measured) => number): number => total(amountOf) / like.length;
    const read = wholeReadOf(request);
    const share = read.bytesRead / total((task) => wholeReadOf(task.request).bytesRead);
    const cpuMs = share * total((task) => task.cpuMs);
    // The scheduler needs some result, but the modelled answer is never looked at.
    const { result } = like[0]!;

    if (read.isInput) {
      return {
        isInput: true,
        bytesRead: share * total((task) => task.inputBytes),
        gets: Math.ceil(share * total((task) => task.requests.get)),
        cpuMs,
        bytesWritten: share * total((task) => task.shuffleWriteBytes),
        result,
      };
    }
    // A task writes one record for each group, however much it has read. So the last stage, which
    // reads those records, does not grow with the tables either.
    if (request.output.kind === 'shuffle') {
      const bytesWritten = mean((task) => task.shuffleWriteBytes);
      return { ...read, cpuMs, bytesWritten, keyCount: groupCount };
    }
    return { ...read, cpuMs: mean((task) => task.cpuMs), bytesWritten: 0, result };
  };
}
