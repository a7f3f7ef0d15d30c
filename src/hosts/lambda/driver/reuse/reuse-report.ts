// The lines in which a job says what it reuses, and why it runs the rest.
import { counted, formatCount } from '../../../../base/support/quantities.ts';
import type { EarlierJob } from './earlier-job.ts';
import { type Parts, REASONS, type StageFingerprint } from './stage-fingerprints.ts';

/** Compares the stage with the earlier one that is most like it. */
export function whyRerun(stage: StageFingerprint, earlier: readonly EarlierJob[]): string {
  const names = Object.keys(REASONS) as (keyof Parts)[];
  const [closest] = earlier
    .flatMap(({ stages }) => stages)
    .filter(({ kind, name, id }) => kind === stage.kind && (name === stage.name || id === stage.id))
    .map(({ parts }) => names.filter((name) => parts[name] !== stage.parts[name]))
    .sort((a, b) => a.length - b.length);
  return closest?.[0] ? REASONS[closest[0]] : 'the earlier job had not begun it';
}

/** A line for the job's log. `why` says why the rest of the stage runs. */
export function describeReuse(
  { id, kind, name, taskCount }: StageFingerprint,
  reusedCount: number,
  why: string,
): string {
  const [subject, unit] =
    kind === 'cache' ? ['Persisted RDD', 'partition'] : [`Stage ${id}`, 'task'];
  const all = counted(taskCount, unit);
  const verdict =
    reusedCount >= taskCount
      ? `reusing ${all}`
      : reusedCount > 0
        ? `reusing ${formatCount(reusedCount)} of ${all}; ${why}`
        : `computing ${all}, because ${why}`;
  return `${subject}${name && ` (${name})`}: ${verdict}.`;
}
