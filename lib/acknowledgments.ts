import { Validations } from 'aws-cdk-lib';
import type { Construct } from 'constructs';

const NO_STAGE_LOGS =
  'Stage logs need a Region-wide role that a new account lacks. The api function logs every ' +
  'request with its caller.';

const REASONS = {
  'AwsSolutions-APIG1': NO_STAGE_LOGS,
  'AwsSolutions-APIG6': NO_STAGE_LOGS,
  'AwsSolutions-APIG2': 'The api function validates every request, and says what to correct.',
  'AwsSolutions-APIG3': 'Only IAM principals get in, and a web ACL would cost money while idle.',
  'AwsSolutions-COG4': 'Callers are IAM principals, not users of a Cognito pool.',
  'AwsSolutions-IAM5':
    'Keys are made at run time, so each grant covers a folder, or a bucket that the props name. ' +
    "Lambda's VPC actions take no resource.",
  'AwsSolutions-L1': 'Node.js 24 is the runtime that the functions are built for.',
  'AwsSolutions-S1': 'Access logs would add a line for every shuffle block that a task reads.',
};

/** Tells cdk-nag, in any app that runs it, why the construct departs from some of its rules. */
export function acknowledgeFindings(scope: Construct): void {
  for (const [id, reason] of Object.entries(REASONS)) {
    Validations.of(scope).acknowledge({ id, reason });
  }
}
