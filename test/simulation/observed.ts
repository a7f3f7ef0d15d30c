/**
 * A task that no driver heard from may write after its job has cleared up. So may one whose driver
 * died, and its answer stays too, and so may a driver that has stalled. The bucket's lifecycle
 * rules are for those.
 */
function isExcused(key, { attempts, deaths, faults }) {
  if (key.includes('/stash/') && faults.happened.some((kind) => kind.startsWith('driver stalls')))
    return true;
  if (key.startsWith('invokes/') && deaths > 0) return true;
  return attempts.some(
    ({ wasHeard, attemptId, invokeId }) =>
      !wasHeard && !/\/part-\d+-/.test(key) && (key.includes(attemptId) || key.includes(invokeId)),
  );
}

const keptIn = (bucket, world) =>
  [...bucket.objects.keys()].filter((key) => !isExcused(key, world)).sort();

/** The text of each file in the user's bucket. */
export const filesOf = (world) =>
  Object.fromEntries(keptIn(world.files, world).map((key) => [key, String(world.files.get(key))]));

/** What is in the stack's bucket, besides the jobs' records. */
export const leftoversOf = (world) =>
  keptIn(world.scratch, world).filter((key) => !key.startsWith('jobs/'));
