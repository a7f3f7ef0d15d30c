// The grants for the buckets in `readBuckets` and `writeBuckets`, of whichever kind they are.
import { Stack, Token } from 'aws-cdk-lib';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import { Bucket, type IBucket } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import { STAGING } from '../src/data/files/output-names.ts';
import { type Access, ACTIONS } from './permissions.ts';
import type { Settings } from './props.ts';

const ACCESS_POINT = /^arn:[^:]+:s3:[^:]*:[^:]*:accesspoint\//;

interface Grantees {
  readonly task: IGrantable;
  readonly driver: IGrantable;
}

/** What a policy needs to know of a bucket or an access point. */
type Target = Pick<IBucket, 'bucketArn' | 'arnForObjects' | 'encryptionKey'>;

export function grantUserBuckets(
  scope: Construct,
  { task, driver }: Grantees,
  { readBuckets, writeBuckets }: Settings,
): void {
  const wanted = [
    ...readBuckets.map((bucket) => ({ bucket, mayWrite: false })),
    ...writeBuckets.map((bucket) => ({ bucket, mayWrite: true })),
  ];
  for (const { bucket, mayWrite } of wanted) {
    const name = typeof bucket === 'string' ? bucket : bucket.bucketName;
    if (!Token.isUnresolved(name) && name.endsWith('--x-s3')) {
      for (const grantee of [task, driver]) grantSession(scope, grantee, name, mayWrite);
      continue;
    }
    const target = targetOf(scope, bucket);
    grant(task, target, mayWrite ? ['read', 'write'] : ['read']);
    // The driver publishes what tasks wrote, by moving it into place.
    grant(driver, target, mayWrite ? ['read', 'write', 'remove'] : ['read']);
    if (!mayWrite) continue;
    // A move is a copy and a removal, so this lets tasks help with that.
    const resourceArns = [target.arnForObjects(`*/${STAGING}/*`)];
    Grant.addToPrincipal({ grantee: task, actions: ACTIONS.remove, resourceArns });
  }
}

function targetOf(scope: Construct, bucket: IBucket | string): Target {
  if (typeof bucket !== 'string') return bucket;
  if (ACCESS_POINT.test(bucket))
    return { bucketArn: bucket, arnForObjects: (pattern) => `${bucket}/object/${pattern}` };
  return Bucket.fromBucketName(scope, `UserBucket${scope.node.children.length}`, bucket);
}

function grant(grantee: IGrantable, target: Target, accesses: readonly Access[]): void {
  Grant.addToPrincipal({ grantee, actions: ['s3:ListBucket'], resourceArns: [target.bucketArn] });
  const actions = accesses.flatMap((access) => ACTIONS[access]);
  Grant.addToPrincipal({ grantee, actions, resourceArns: [target.arnForObjects('*')] });
  target.encryptionKey?.grantDecrypt(grantee);
  if (accesses.includes('write')) target.encryptionKey?.grantEncrypt(grantee);
}

/** A directory bucket has one permission for all its objects. The SDK opens the session by itself. */
function grantSession(
  scope: Construct,
  grantee: IGrantable,
  resourceName: string,
  mayWrite: boolean,
): void {
  const resource = { service: 's3express', resource: 'bucket', resourceName };
  Grant.addToPrincipal({
    grantee,
    actions: ['s3express:CreateSession'],
    resourceArns: [Stack.of(scope).formatArn({ ...resource, region: '*', account: '*' })],
    conditions: mayWrite ? undefined : { StringEquals: { 's3express:SessionMode': 'ReadOnly' } },
  });
}
