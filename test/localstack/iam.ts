// LocalStack enforces no IAM. This says what AWS would ask of a role for a recorded request.
import { CloudFormationClient, GetTemplateCommand } from '@aws-sdk/client-cloudformation';
import { Template } from 'aws-cdk-lib/assertions';
import { allowed } from '../lib/template.ts';
import { cloud, functionName } from './cloud.ts';
import { STACK } from './deploy.ts';

const { TemplateBody } = await new CloudFormationClient().send(
  new GetTemplateCommand({ StackName: STACK }),
);
const template = Template.fromString(TemplateBody);
const functions = {
  [await functionName('driver')]: 'DriverFunction',
  [await functionName('task')]: 'TaskFunction',
};

const JSON_OPERATIONS = {
  'AWSEvents.PutEvents': 'events:PutEvents',
  'secretsmanager.GetSecretValue': 'secretsmanager:GetSecretValue',
};

/** The actions and resources that a request needs, with resources named as `allowed` names them. */
export function needsOf({ method, path, target: operation, copySource, ifMatch, deleted }) {
  // These name their resource in the body, so the audit takes it from the policy, and checks the action.
  const action = JSON_OPERATIONS[operation];
  if (action) return [[action, allowed(template, 'DriverRole')[action]?.[0]]];
  const { pathname, searchParams } = new URL(path, 'http://aws');
  const [, invoked] = /^\/2015-03-31\/functions\/(.+)\/invocations$/.exec(pathname) ?? [];
  if (invoked) return [['lambda:InvokeFunction', functions[invoked] ?? invoked]];

  const target = s3Resource(pathname);
  if (searchParams.has('list-type') || (method === 'HEAD' && !target.includes('/')))
    return [['s3:ListBucket', target]];
  if (deleted) return [['s3:DeleteObject', `${target}/${deleted}`]];
  if (method === 'DELETE') {
    return [[searchParams.has('uploadId') ? 's3:AbortMultipartUpload' : 's3:DeleteObject', target]];
  }
  if (method === 'GET' || method === 'HEAD') {
    // Without the second, a missing key would be 403 rather than 404.
    return [
      ['s3:GetObject', target],
      ['s3:ListBucket', target.split('/')[0]],
    ];
  }
  const alsoRead = [ifMatch && target, copySource && s3Resource(copySource)].filter(Boolean);
  return [['s3:PutObject', target], ...alsoRead.map((resource) => ['s3:GetObject', resource])];
}

export function allows(role, [action, resource]) {
  return (allowed(template, role)[action] ?? []).some((pattern) => {
    const parts = pattern.split('*').map((part) => part.replace(/\W/g, '\\$&'));
    return new RegExp(`^${parts.join('.*')}$`, 's').test(resource);
  });
}

function s3Resource(path) {
  const [bucket, ...key] = decodeURIComponent(path).split('/').filter(Boolean);
  return [bucket === cloud.stackBucket ? 'Bucket' : `arn:aws:s3:::${bucket}`, ...key].join('/');
}
