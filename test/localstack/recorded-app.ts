// The repository's own CDK app, with functions that log each kind of AWS call that they make.
import { readFileSync } from 'node:fs';
import { stack } from '../../bin/app.ts';

const recorder = readFileSync(new URL('call-recorder.js', import.meta.url)).toString('base64');
const { apiFunction, driverFunction, taskFunction } = stack.flashover;
for (const handler of [apiFunction, driverFunction, taskFunction]) {
  handler.addEnvironment('NODE_OPTIONS', `--import=data:text/javascript;base64,${recorder}`);
}
