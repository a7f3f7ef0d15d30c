import { App, Stack } from 'aws-cdk-lib';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Flashover } from 'flashover/cdk';

const app = new App({ outdir: 'cdk.out', analyticsReporting: false });
const stack = new Stack(app, 'Mine');
new Flashover(stack, 'Flashover', {
  jobs: { words: './word-count.ts' },
  readBuckets: [new Bucket(stack, 'Books')],
});
app.synth();
