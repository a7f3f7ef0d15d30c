// Finds the layouts that take work: listing files, asking a custom source, or sampling keys.
import { inlinePayload, type Payload } from '../../base/store/payload.ts';
import { unlessAborted } from '../../base/support/abort.ts';
import { demand } from '../../base/support/arguments.ts';
import { concatenated } from '../../base/support/collections.ts';
import { recipe } from '../../closures/recipe.ts';
import type { FilePartition, FileSplit } from '../../data/files/splits.ts';
import { encodeRecords } from '../../data/records/codec.ts';
import { surveyFiles } from '../../executor/formats/file-operators.ts';
import { scanFormat } from '../../executor/formats/registry.ts';
import type { Partitioner } from '../../executor/task-api/partitioner.ts';
import { choosePartitioner } from '../logical/exchange.ts';
import type { KeyRanges } from '../logical/key-ranges.ts';
import type { Layout, ProbedNode } from '../logical/layout.ts';
import { listedSource } from '../logical/narrow.ts';
import type { CustomSourceNode, ScanNode } from '../logical/nodes.ts';
import type { PlanningContext } from './planning-context.ts';
import { sampleBounds } from './range-bounds.ts';

interface Probe {
  readonly context: PlanningContext;
  readonly signal: AbortSignal;
  /** Whether to run no job, and settle for what is enough to describe the plan. */
  readonly isDryRun: boolean;
}

/** `inputs` are the layouts of `layoutInputsOf(node)`. */
export async function probeLayout(
  node: ProbedNode,
  inputs: readonly Layout[],
  probe: Probe,
): Promise<Layout> {
  if (node.kind === 'exchange') {
    const partitioner = await choosePartitioner(node, inputs.slice(0, node.deciders.length), {
      chosenParallelism: probe.context.chosenParallelism,
      withBounds: (ranges) => withBounds(ranges, probe),
    });
    return { partitionCount: partitioner.numPartitions, partitioner };
  }
  const splits = await (node.kind === 'scan' ? fileSplits(node, probe) : customSplits(node, probe));
  return { partitionCount: splits.length, splits };
}

async function fileSplits(
  { format, paths, options, splitRule }: ScanNode,
  { context, signal, isDryRun }: Probe,
): Promise<readonly FilePartition[]> {
  const { listing, split, annotate } = scanFormat(format);
  const request = { ...paths, ...listing?.(options) };
  const partitions = split(await unlessAborted(signal, context.list(request)), splitRule);
  if (!annotate || isDryRun) return partitions;
  async function surveyGroups(values: readonly FilePartition[]): Promise<unknown[]> {
    const operator = recipe(surveyFiles, format, options);
    return concatenated(await context.run(listedSource(operator, values)));
  }
  const survey = (splits: readonly FileSplit[]) => surveyGroups(splits.map((one) => [one]));
  return annotate(partitions, { options, patterns: paths.patterns, survey, surveyGroups });
}

async function customSplits(
  { source }: CustomSourceNode,
  { context, signal }: Probe,
): Promise<readonly Payload[]> {
  const splits = await unlessAborted(signal, Promise.resolve(source.splits()));
  demand(Symbol.iterator in Object(splits), "A source's splits", 'an iterable', splits);
  return Array.from(splits, (split) => inlinePayload(encodeRecords([split], context.classes)));
}

async function withBounds(
  ranges: KeyRanges<unknown>,
  { context, isDryRun }: Probe,
): Promise<Partitioner<never>> {
  const { unsampled } = ranges;
  if (!unsampled) return ranges;
  if (isDryRun) return unsampled.standIn;
  // Several shuffles may have been given the same RangePartitioner.
  await context.share(ranges, async () => {
    const { pairs, standIn } = unsampled;
    ranges.setBounds(await sampleBounds(context, pairs, standIn.numPartitions, ranges.compare));
  });
  return ranges;
}
