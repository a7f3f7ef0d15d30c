// Plays the part of Lambda's Node runtime: loads the handler, then runs one invocation at a time.
// It exchanges lines of JSON with python/runtime_process.py on descriptor 3.
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { format } from 'node:util';
import { describeError, runtimeError } from './errors.js';
import { loadHandler } from './load-handler.js';

const channel = new Socket({ fd: 3 });
let requestId;

function send(message) {
  channel.write(`${JSON.stringify(message)}\n`);
}

function reportFailure(heading, thrown, { fatal }) {
  const error = describeError(thrown);
  console.error(`${heading}\t${JSON.stringify(error)}`);
  send({ error, fatal });
}

function prefixConsoleLines() {
  const levels = { debug: 'DEBUG', log: 'INFO', info: 'INFO', warn: 'WARN', error: 'ERROR' };
  for (const [method, level] of Object.entries(levels)) {
    console[method] = (...values) => {
      const time = new Date().toISOString();
      process.stdout.write(`${time}\t${requestId}\t${level}\t${format(...values)}\n`);
    };
  }
}

function contextOf(invocation) {
  return {
    awsRequestId: invocation.requestId,
    invokedFunctionArn: invocation.functionArn,
    functionName: process.env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: process.env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    logGroupName: process.env.AWS_LAMBDA_LOG_GROUP_NAME,
    logStreamName: process.env.AWS_LAMBDA_LOG_STREAM_NAME,
    getRemainingTimeInMillis: () => invocation.deadline - Date.now(),
  };
}

async function invoke(handler, invocation) {
  requestId = invocation.requestId;
  process.env._X_AMZN_TRACE_ID = invocation.traceId;
  try {
    const result = await handler(JSON.parse(invocation.event), contextOf(invocation));
    send({ response: JSON.stringify(result) ?? 'null' });
  } catch (thrown) {
    reportFailure('Invoke Error', thrown, { fatal: false });
  }
}

prefixConsoleLines();
process.on('uncaughtException', (thrown) => {
  reportFailure('Uncaught Exception', thrown, { fatal: true });
});
process.on('unhandledRejection', (reason) => {
  const error = runtimeError('UnhandledPromiseRejection', String(reason));
  reportFailure('Unhandled Promise Rejection', error, { fatal: true });
});

try {
  const handler = await loadHandler(process.env.LAMBDA_TASK_ROOT, process.env._HANDLER);
  createInterface({ input: channel }).on('line', (line) => invoke(handler, JSON.parse(line)));
  send({ ready: true });
} catch (thrown) {
  reportFailure('Init Error', thrown, { fatal: true });
}
