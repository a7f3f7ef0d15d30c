// What `flashover ui` knows of a job, on every master. test/browser looks at the page itself.
import { expect, test } from 'vitest';
import { cloud, printedLines } from '../support/context.ts';
import { startJobPage } from '../support/job-page.ts';

test('each source lists the job, and gives its events and its output from any position', async () => {
  const ui = await startJobPage({ args: cloud ? ['--master', cloud.master] : [] });
  const sc = ui.recordedContext({ appName: 'greeting' });
  const heard = [];
  sc.addSparkListener((event) => heard.push(event));
  await printedLines(() => sc.range(0, 1, 1, 1).foreach(() => console.log('hello')));
  await sc.stop();

  // The context's own cost also has the calls to the API that belong to no job.
  const { usd } = heard.find(({ type }) => type === 'job-ended').cost;
  const sources = (await ui.get('api')).map(({ key }) => key);
  expect(sources).toEqual(cloud ? ['stack', 'here'] : ['here']);
  for (const source of sources) {
    const summary = (await ui.get(`api/${source}`)).find(({ name }) => name === 'greeting');
    expect(summary).toMatchObject({ state: 'succeeded', master: sc.master, usd });
    expect(await ui.get(`api/${source}/${summary.id}`)).toEqual({
      summary,
      events: heard,
      entries: [{ stream: 'stdout', text: 'hello\n' }],
      failures: [],
      isTruncated: false,
    });
    expect((await ui.get(`api/${source}/${summary.id}?from=1000000`)).events).toEqual([]);
  }
});
