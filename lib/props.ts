import { Duration, Token } from 'aws-cdk-lib';
import type { IVpc, SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import type { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import { MAX_TASKS_IN_FLIGHT } from '../src/backends/aws/wire/settings.ts';
import { ONE_VCPU_MB } from '../src/protocol/metrics/cost.ts';
import { UsageError } from '../src/base/support/errors.ts';
import { checkedJobs } from './named-jobs.ts';
import { checkVariableNames } from './variables.ts';

/** The settings of a `Flashover` construct. */
export interface FlashoverProps {
  /**
   * Job modules by name, for `POST /jobs` to start. Each is bundled, with its imports, at synth.
   * @example { 'word-count': './jobs/word-count.ts' }
   * @default - none
   */
  readonly jobs?: Readonly<Record<string, string>>;
  /**
   * Buckets that jobs may read. A string is a bucket's name, or an access point's ARN.
   * @default - none
   */
  readonly readBuckets?: readonly (IBucket | string)[];
  /**
   * Buckets that jobs may read, write and delete from. A string is as in `readBuckets`.
   * @default - none
   */
  readonly writeBuckets?: readonly (IBucket | string)[];
  /**
   * The names of requester-pays buckets whose requests and transfer this account agrees to pay for.
   * Jobs may read them.
   * @default - none
   */
  readonly requesterPaysBuckets?: readonly string[];
  /**
   * Variables for `process.env`, in tasks and job modules. They are in the template: for anything
   * private, use `secrets`.
   * @default - none
   */
  readonly environment?: Readonly<Record<string, string>>;
  /**
   * Secrets for `process.env`, in tasks and job modules. Each is fetched by the function that uses it.
   * @default - none
   */
  readonly secrets?: Readonly<Record<string, ISecret>>;
  /**
   * A task's memory. 1,769 MB buys one whole vCPU; a new account allows at most 3,008.
   * @default 1769
   */
  readonly taskMemoryMb?: number;
  /**
   * The size of a task's `/tmp`, and of the driver's. Packages with native addons are unpacked there.
   * @default 512
   */
  readonly taskDiskMb?: number;
  /**
   * The driver's memory, which must hold a job's plan, and all that a job module collects there.
   * @default 1769
   */
  readonly driverMemoryMb?: number;
  /**
   * The most tasks that one job runs at once, up to 900. It reserves nothing: a job backs off to
   * what the account allows.
   * @default 500
   */
  readonly maxConcurrency?: number;
  /**
   * How long code, shuffles and persisted partitions last if their program never stops cleanly,
   * in whole days. No program can use a context for longer, and no failed job can be retried later.
   * @default Duration.days(3)
   */
  readonly scratchLifetime?: Duration;
  /**
   * How long a job's record, log and result last, in whole days.
   * @default Duration.days(30)
   */
  readonly jobLifetime?: Duration;
  /**
   * A network for the tasks. It needs a route to S3, such as a gateway endpoint.
   * @default - tasks run outside any VPC
   */
  readonly vpc?: IVpc;
  /**
   * The subnets of `vpc` that tasks run in.
   * @default - its private subnets
   */
  readonly vpcSubnets?: SubnetSelection;
  /**
   * Whether `vpc` has a gateway endpoint for S3. Without one, a job's cost counts all that its tasks
   * read and write as transfer through NAT.
   * @default - whether the app has given it one
   */
  readonly hasS3Endpoint?: boolean;
  /**
   * Further permissions for the code in tasks.
   * @default - none
   */
  readonly taskPolicyStatements?: readonly PolicyStatement[];
}

type WithoutDefault = 'vpc' | 'vpcSubnets' | 'hasS3Endpoint';

export type Settings = Required<Omit<FlashoverProps, WithoutDefault>> &
  Pick<FlashoverProps, WithoutDefault>;

/** Fills in the defaults, and refuses at synth what AWS would refuse halfway through a deploy. */
export function settingsOf(props: FlashoverProps): Settings {
  if (props.vpcSubnets && !props.vpc) throw new UsageError('vpcSubnets needs vpc to be set too.');
  const { environment = {}, secrets = {} } = props;
  checkVariableNames(environment, secrets);
  return {
    ...props,
    environment,
    secrets,
    jobs: checkedJobs(props.jobs ?? {}),
    readBuckets: [...(props.readBuckets ?? []), ...(props.requesterPaysBuckets ?? [])],
    requesterPaysBuckets: props.requesterPaysBuckets ?? [],
    writeBuckets: props.writeBuckets ?? [],
    taskMemoryMb: within('taskMemoryMb', props.taskMemoryMb ?? ONE_VCPU_MB, 256, 10_240),
    taskDiskMb: within('taskDiskMb', props.taskDiskMb ?? 512, 512, 10_240),
    driverMemoryMb: within('driverMemoryMb', props.driverMemoryMb ?? ONE_VCPU_MB, 256, 10_240),
    maxConcurrency: within('maxConcurrency', props.maxConcurrency ?? 500, 1, MAX_TASKS_IN_FLIGHT),
    scratchLifetime: wholeDays('scratchLifetime', props.scratchLifetime ?? Duration.days(3)),
    jobLifetime: wholeDays('jobLifetime', props.jobLifetime ?? Duration.days(30)),
    taskPolicyStatements: props.taskPolicyStatements ?? [],
  };
}

function within(name: string, value: number, min: number, max: number): number {
  if (Token.isUnresolved(value)) return value;
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new UsageError(`${name} must be a whole number from ${min} to ${max}, not ${value}.`);
}

function wholeDays(name: string, duration: Duration): Duration {
  if (duration.isUnresolved()) return duration;
  const days = duration.toDays({ integral: false });
  if (Number.isInteger(days) && days >= 1) return duration;
  throw new UsageError(`${name} must be one or more whole days, since S3 expires objects by day.`);
}
