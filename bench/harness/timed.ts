/** What every engine prints for a job, as one line of JSON. */
export interface Timed {
  readonly seconds: number;
  readonly answer: unknown;
}

export async function timed(work: () => Promise<unknown>): Promise<Timed> {
  const start = performance.now();
  const answer = await work();
  return { seconds: (performance.now() - start) / 1000, answer };
}
