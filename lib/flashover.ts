import { CfnOutput, Duration, Size, Stack, Token } from 'aws-cdk-lib';
import type { RestApi } from 'aws-cdk-lib/aws-apigateway';
import type { Metric } from 'aws-cdk-lib/aws-cloudwatch';
import type { IRuleTarget, Rule } from 'aws-cdk-lib/aws-events';
import {
  Grant,
  Policy,
  PolicyStatement,
  type IGrantable,
  type IPrincipal,
} from 'aws-cdk-lib/aws-iam';
import { RecursiveLoop, type Function } from 'aws-cdk-lib/aws-lambda';
import type { Bucket } from 'aws-cdk-lib/aws-s3';
import type { Parallel } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { API_URL_OUTPUT, MAX_QUEUED_SECONDS } from '../src/backends/aws/wire/settings.ts';
import { UsageError } from '../src/base/support/errors.ts';
import { acknowledgeFindings } from './acknowledgments.ts';
import { handlerFunction } from './handler-function.ts';
import {
  deploymentOf,
  grantAnnouncing,
  jobEndedRule,
  jobMetric,
  type JobMetricOptions,
  type OnJobEndedOptions,
} from './job-endings.ts';
import { jobTarget, type JobTargetOptions } from './job-target.ts';
import { grantStackBucket } from './permissions.ts';
import { settingsOf, type FlashoverProps, type Settings } from './props.ts';
import { restApi } from './rest-api.ts';
import { runJobTask, type RunJobTaskProps } from './run-job-task.ts';
import { checkedNatRoute } from './s3-route.ts';
import { scratchBucket } from './scratch-bucket.ts';
import { grantUserBuckets } from './user-buckets.ts';
import { functionVariables } from './variables.ts';

/**
 * All that Flashover needs on AWS: a REST API, three functions and a bucket. Programs reach it
 * with the master `aws://<stack name>`. A grant to this construct is a grant to its tasks.
 *
 * @example
 * const flashover = new Flashover(stack, 'Flashover', { readBuckets: [logs] });
 * flashover.grantSubmit(analysts);
 * table.grantReadData(flashover);
 */
export class Flashover extends Construct implements IGrantable {
  /** Holds job records and scratch data. */
  readonly bucket: Bucket;
  /** The REST API, which takes only requests that IAM has authorized. */
  readonly api: RestApi;
  /** Answers the API's requests. */
  readonly apiFunction: Function;
  /** Plans jobs, invokes their tasks, and runs submitted job modules. */
  readonly driverFunction: Function;
  /** Runs one task in each invocation. */
  readonly taskFunction: Function;
  /** The tasks' role, which receives whatever is granted to this construct. */
  readonly grantPrincipal: IPrincipal;
  readonly #jobNames: readonly string[];

  /** Defines the resources. Settings that AWS would refuse throw here, at synth. */
  constructor(scope: Construct, id: string, props: FlashoverProps = {}) {
    super(scope, id);
    const settings = settingsOf(props);
    this.bucket = scratchBucket(this, settings);
    const FLASHOVER_BUCKET = this.bucket.bucketName;
    const paidFor = settings.requesterPaysBuckets.join();
    const FLASHOVER_DEPLOYMENT = deploymentOf(this);
    this.#jobNames = Object.keys(settings.jobs);
    const nat = checkedNatRoute(this, settings);
    const forJobs = {
      ...functionVariables(settings.environment, settings.secrets),
      FLASHOVER_BUCKET,
      ...(paidFor && { FLASHOVER_REQUESTER_PAYS: paidFor }),
      ...(nat && { FLASHOVER_NAT: nat }),
    };

    this.taskFunction = handlerFunction(this, 'task', {
      memorySize: settings.taskMemoryMb,
      ephemeralStorageSize: Size.mebibytes(settings.taskDiskMb),
      timeout: Duration.minutes(15),
      vpc: settings.vpc,
      vpcSubnets: settings.vpcSubnets,
      initialPolicy: [...settings.taskPolicyStatements],
      environment: forJobs,
    });
    this.driverFunction = handlerFunction(this, 'driver', {
      memorySize: settings.driverMemoryMb,
      timeout: Duration.minutes(15),
      jobs: settings.jobs,
      // A job module unpacks the same packages as its tasks.
      ephemeralStorageSize: Size.mebibytes(settings.taskDiskMb),
      // A driver invokes its successor. Lambda would stop the 16th; the job's record has a limit too.
      recursiveLoop: isCommercial(Stack.of(this)) ? RecursiveLoop.ALLOW : undefined,
      environment: {
        ...forJobs,
        FLASHOVER_DEPLOYMENT,
        FLASHOVER_STACK: Stack.of(this).stackName,
        FLASHOVER_TASK_FUNCTION: this.taskFunction.functionName,
        FLASHOVER_TASK_MEMORY_MB: String(settings.taskMemoryMb),
        FLASHOVER_MAX_CONCURRENCY: String(settings.maxConcurrency),
      },
    });
    this.apiFunction = handlerFunction(this, 'api', {
      memorySize: apiMemoryMb(settings),
      timeout: Duration.seconds(28),
      environment: {
        FLASHOVER_BUCKET,
        FLASHOVER_DEPLOYMENT,
        FLASHOVER_TASK_DISK_MB: String(settings.taskDiskMb),
        FLASHOVER_JOBS: JSON.stringify(Object.keys(settings.jobs)),
        FLASHOVER_DRIVER_FUNCTION: this.driverFunction.functionName,
      },
    });
    this.api = restApi(this, this.apiFunction);
    this.grantPrincipal = this.taskFunction.grantPrincipal;

    this.#grantOwnResources();
    this.#keepDriversComing();
    for (const secret of Object.values(settings.secrets)) {
      secret.grantRead(this.taskFunction);
      secret.grantRead(this.driverFunction);
    }
    grantUserBuckets(this, { task: this.taskFunction, driver: this.driverFunction }, settings);
    this.#outputApiUrl();
    acknowledgeFindings(this);
  }

  /** Lets a principal run jobs, and so do whatever tasks may do, and see and cancel every job. */
  grantSubmit(grantee: IGrantable): Grant {
    const routes = this.api.arnForExecuteApi('*', '/*', this.api.deploymentStage.stageName);
    const grant = (action: string, resource: string) =>
      Grant.addToPrincipal({ grantee, actions: [action], resourceArns: [resource] });
    return grant('execute-api:Invoke', routes).combine(
      grant('cloudformation:DescribeStacks', Stack.of(this).stackId),
    );
  }

  /**
   * Lets a principal start these named jobs, or all of them, through `POST /named-jobs/{name}`. It
   * cannot send code, or see or cancel any job.
   */
  grantStart(grantee: IGrantable, jobs: readonly string[] = this.#jobNames): Grant {
    if (jobs.length === 0)
      throw new UsageError("grantStart needs a job. Add one to the construct's jobs.");
    // A wildcard would also match a path such as `/named-jobs/../jobs`.
    const resourceArns = jobs.map((job) =>
      this.api.arnForExecuteApi(
        'POST',
        `/named-jobs/${this.#checkedJob(job)}`,
        this.api.deploymentStage.stageName,
      ),
    );
    return Grant.addToPrincipal({ grantee, actions: ['execute-api:Invoke'], resourceArns });
  }

  /**
   * A target for an EventBridge rule, which starts a named job once for each event.
   * @example
   * nightly.addTarget(flashover.jobTarget('report', { args: [EventField.time] }));
   */
  jobTarget(job: string, options: JobTargetOptions = {}): IRuleTarget {
    return jobTarget(this.apiFunction, this.#checkedJob(job), options);
  }

  /**
   * A Step Functions state that runs a named job, and gives `{ result }` or fails with the job's
   * error. If the execution is stopped, the job is cancelled within about two minutes.
   */
  runJobTask(scope: Construct, id: string, props: RunJobTaskProps): Parallel {
    return runJobTask(scope, id, this.apiFunction, { ...props, job: this.#checkedJob(props.job) });
  }

  /**
   * A rule that matches the event with which each job ends.
   * @example
   * flashover.onJobEnded('Failures', { states: ['failed'], target: new SnsTopic(alerts) });
   */
  onJobEnded(id: string, options: OnJobEndedOptions = {}): Rule {
    return jobEndedRule(this, id, options);
  }

  /** How many jobs have succeeded. */
  metricJobsSucceeded(options: JobMetricOptions = {}): Metric {
    return jobMetric(this, 'JobsSucceeded', options);
  }

  /** How many jobs have failed. */
  metricJobsFailed(options: JobMetricOptions = {}): Metric {
    return jobMetric(this, 'JobsFailed', options);
  }

  /** How many jobs have been cancelled. */
  metricJobsCancelled(options: JobMetricOptions = {}): Metric {
    return jobMetric(this, 'JobsCancelled', options);
  }

  /** The longest time from submission to end, in seconds. */
  metricJobDuration(options: JobMetricOptions = {}): Metric {
    return jobMetric(this, 'JobDuration', options);
  }

  /** What the jobs that have ended cost, in dollars. */
  metricJobCostUsd(options: JobMetricOptions = {}): Metric {
    return jobMetric(this, 'JobCostUsd', options);
  }

  #grantOwnResources(): void {
    grantStackBucket(this.apiFunction, 'api', this.bucket);
    grantStackBucket(this.driverFunction, 'driver', this.bucket);
    grantStackBucket(this.taskFunction, 'task', this.bucket);
    this.driverFunction.grantInvokeLatestVersion(this.apiFunction);
    this.taskFunction.grantInvokeLatestVersion(this.driverFunction);
    grantAnnouncing(this, this.apiFunction);
    grantAnnouncing(this, this.driverFunction);
  }

  /** A driver invokes its successor. If Lambda gives up on one, it tells the api function, with the driver's rights. */
  #keepDriversComing(): void {
    const { role, functionArn } = this.driverFunction;
    const destination = this.apiFunction.functionArn;
    const invoking = { actions: ['lambda:InvokeFunction'], resources: [functionArn, destination] };
    // A function depends on its role's default policy, so naming these there would make a cycle.
    const policy = new Policy(this, 'HandOver', {
      roles: [role!],
      statements: [new PolicyStatement(invoking)],
    });
    this.driverFunction.configureAsyncInvoke({
      // An event must outlast its wait, a driver that dies at the last moment, and the retries.
      maxEventAge: Duration.seconds(MAX_QUEUED_SECONDS).plus(Duration.minutes(20)),
      onFailure: { bind: () => ({ destination }) },
    });
    // Lambda checks the right to a destination when it is set.
    this.driverFunction.node.findChild('EventInvokeConfig').node.addDependency(policy);
  }

  #checkedJob(name: string): string {
    if (this.#jobNames.includes(name)) return name;
    throw new UsageError(
      `There is no job named "${name}". Add it to the construct's jobs, which are: ${this.#jobNames.join(', ') || 'none'}.`,
    );
  }

  /** A stack's name stands for its first Flashover. Any further one is reached by its URL. */
  #outputApiUrl(): void {
    const stack = Stack.of(this);
    const scope = stack.node.tryFindChild(API_URL_OUTPUT) ? this : stack;
    new CfnOutput(scope, API_URL_OUTPUT, { value: this.api.url });
  }
}

/** Loop detection is known to exist only in the commercial Regions. Elsewhere its setting may fail the deploy. */
function isCommercial({ region }: Stack): boolean {
  return !/^(cn|us-gov|us-iso\w?|eu-isoe|eusc)-/.test(region);
}

/** Some new accounts are reported to allow only 512 MB, so the api function never has more than both others. */
function apiMemoryMb({ taskMemoryMb, driverMemoryMb }: Settings): number {
  const known = [taskMemoryMb, driverMemoryMb].map((mb) =>
    Token.isUnresolved(mb) ? Infinity : mb,
  );
  return Math.min(1024, Math.max(...known));
}
