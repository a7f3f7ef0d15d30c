import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Duration, Stack, Validations } from 'aws-cdk-lib';
import { Annotations, Match, Template } from 'aws-cdk-lib/assertions';
import { GatewayVpcEndpointAwsService, Vpc } from 'aws-cdk-lib/aws-ec2';
import { AccountRootPrincipal, PolicyStatement, Role } from 'aws-cdk-lib/aws-iam';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { AwsSolutionsChecks } from 'cdk-nag';
import { Flashover, FlashoverStack } from 'flashover/cdk';
import { describe, expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { allowed, testApp, textOf } from './template.ts';

/** The template of a stack with one Flashover, whose props may need the stack. */
function synth(propsIn = () => ({}), after = () => {}) {
  const stack = new Stack(testApp(), 'Test');
  after(new Flashover(stack, 'Flashover', propsIn(stack)), stack);
  return Template.fromStack(stack);
}

const propertiesOf = (template, type) =>
  Object.values(template.findResources(type)).map(({ Properties }) => Properties);
const handlers = (template) =>
  propertiesOf(template, 'AWS::Lambda::Function').filter(({ Description }) =>
    String(Description).startsWith('Flashover'),
  );
const folders = (...names) => names.map((name) => `Bucket/${name}/*`).sort();
const importedVpc = (stack) =>
  Vpc.fromVpcAttributes(stack, 'Vpc', {
    vpcId: 'vpc-0123456789abcdef0',
    availabilityZones: ['us-east-1a'],
    privateSubnetIds: ['subnet-0123456789abcdef0'],
    privateSubnetRouteTableIds: ['rtb-0123456789abcdef0'],
  });

describe('by default', () => {
  test('three functions run Node 24 on arm64, within the limits of a new account', () => {
    const functions = handlers(synth());
    expect(functions).toHaveLength(3);
    for (const { Runtime, Architectures, MemorySize, ReservedConcurrentExecutions } of functions) {
      expect([Runtime, ...Architectures]).toEqual(['nodejs24.x', 'arm64']);
      expect(MemorySize).toBeLessThanOrEqual(3008);
      expect(ReservedConcurrentExecutions).toBeUndefined();
    }
  });

  test('the api function ends before API Gateway gives up on it', () => {
    expect(handlers(synth()).at(-1).Timeout).toBeLessThan(29);
  });

  test('every method of the API needs IAM authorization', () => {
    const methods = propertiesOf(synth(), 'AWS::ApiGateway::Method');
    expect(methods.map(({ AuthorizationType }) => AuthorizationType)).toEqual([
      'AWS_IAM',
      'AWS_IAM',
    ]);
  });

  test('the bucket is private, encrypted and TLS-only, and all that is in it expires', () => {
    const template = synth();
    const [bucket] = propertiesOf(template, 'AWS::S3::Bucket');
    expect(Object.values(bucket.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
    expect(JSON.stringify(bucket.BucketEncryption)).toContain('AES256');
    const deny = { Effect: 'Deny', Condition: { Bool: { 'aws:SecureTransport': 'false' } } };
    template.hasResourceProperties('AWS::S3::BucketPolicy', {
      PolicyDocument: { Statement: Match.arrayWith([Match.objectLike(deny)]) },
    });
    const { Rules } = bucket.LifecycleConfiguration;
    expect(Rules.at(-1).AbortIncompleteMultipartUpload).toEqual({ DaysAfterInitiation: 1 });
    const daysOf = (key) => Rules.find(({ Prefix }) => key.startsWith(Prefix))?.ExpirationInDays;
    expect(['jobs/records/a', 'jobs/journals/a'].map(daysOf)).toEqual([30, 3]);
    for (const role of ['ApiRole', 'DriverRole', 'TaskRole']) {
      for (const resource of allowed(template, role)['s3:PutObject']) {
        expect(daysOf(resource.slice('Bucket/'.length)), resource).toBeGreaterThan(0);
      }
    }
  });

  test('a task can invoke nothing, delete nothing and touch no job record', () => {
    const writable = folders('cache', 'invokes', 'results', 'shuffle');
    expect(allowed(synth(), 'TaskRole')).toEqual({
      'logs:CreateLogStream': ['TaskLogs'],
      'logs:PutLogEvents': ['TaskLogs'],
      's3:ListBucket': ['Bucket'],
      's3:GetObject': folders(
        'cache',
        'code',
        'data',
        'invokes',
        'packages',
        'results/*/files',
        'shuffle',
      ),
      's3:PutObject': writable,
      's3:AbortMultipartUpload': writable,
    });
  });

  test('the api invokes only the driver, and the driver only tasks, itself and the api', () => {
    const template = synth();
    const invoked = (role) => allowed(template, role)['lambda:InvokeFunction'];
    expect(invoked('ApiRole')).toEqual(['DriverFunction', 'DriverFunction:$LATEST']);
    expect(invoked('DriverRole')).toEqual([
      'ApiFunction',
      'DriverFunction',
      'TaskFunction',
      'TaskFunction:$LATEST',
    ]);
    expect(allowed(template, 'ApiRole')).not.toHaveProperty(['s3:DeleteObject']);
  });

  test("only the driver, which invokes its successor, is exempt from Lambda's loop detection", () => {
    const exempt = synth().findResources('AWS::Lambda::Function', {
      Properties: { RecursiveLoop: 'Allow' },
    });
    expect(Object.keys(exempt)).toEqual([expect.stringContaining('DriverFunction')]);
  });

  test('the stack outputs what a client needs', () => {
    const { Outputs } = Template.fromStack(new FlashoverStack(testApp(), 'Jobs')).toJSON();
    expect(Object.keys(Outputs).sort()).toEqual([
      'FlashoverApiUrl',
      'FlashoverBucket',
      'FlashoverMaster',
    ]);
    expect(Outputs.FlashoverMaster.Value).toBe('aws://Jobs');
  });
});

test("users' buckets get the access asked for, and the api gets none", () => {
  const template = synth((stack) => ({
    readBuckets: ['input'],
    writeBuckets: [new Bucket(stack, 'Output', { encryptionKey: new Key(stack, 'Key') })],
  }));
  const actionsOn = (role, resource) =>
    Object.entries(allowed(template, role))
      .flatMap(([action, resources]) => (resources.includes(resource) ? [action] : []))
      .sort();
  const writing = ['s3:AbortMultipartUpload', 's3:GetObject', 's3:PutObject'];
  expect(actionsOn('TaskRole', 'arn:aws:s3:::input/*')).toEqual(['s3:GetObject']);
  expect(actionsOn('DriverRole', 'arn:aws:s3:::input')).toEqual(['s3:ListBucket']);
  expect(actionsOn('TaskRole', 'Output/*')).toEqual(writing);
  expect(actionsOn('TaskRole', 'Output/*/_temporary/*')).toEqual(['s3:DeleteObject']);
  expect(actionsOn('DriverRole', 'Output/*')).toEqual([...writing, 's3:DeleteObject'].sort());
  expect(actionsOn('TaskRole', 'Key')).toEqual(
    expect.arrayContaining(['kms:Decrypt', 'kms:GenerateDataKey*']),
  );
  expect(actionsOn('ApiRole', 'Output/*')).toEqual([]);
});

test('sizes, lifetimes, a VPC and further grants reach the template', () => {
  const template = synth(
    (stack) => ({
      taskMemoryMb: 3008,
      taskDiskMb: 4096,
      driverMemoryMb: 2048,
      maxConcurrency: 40,
      scratchLifetime: Duration.days(9),
      vpc: importedVpc(stack),
      taskPolicyStatements: [new PolicyStatement({ actions: ['sns:Publish'], resources: ['*'] })],
    }),
    (flashover, stack) => new Key(stack, 'Key').grantDecrypt(flashover),
  );
  const [task, driver] = handlers(template);
  expect(task).toMatchObject({
    MemorySize: 3008,
    EphemeralStorage: { Size: 4096 },
    VpcConfig: { SubnetIds: ['subnet-0123456789abcdef0'] },
  });
  expect(driver).toMatchObject({
    MemorySize: 2048,
    Environment: { Variables: { FLASHOVER_MAX_CONCURRENCY: '40' } },
  });
  expect(propertiesOf(template, 'AWS::S3::Bucket')[0].LifecycleConfiguration.Rules).toContainEqual({
    Prefix: 'shuffle/',
    ExpirationInDays: 9,
    Status: 'Enabled',
  });
  expect(allowed(template, 'TaskRole')).toMatchObject({
    'sns:Publish': ['*'],
    'kms:Decrypt': ['Key'],
    'ec2:CreateNetworkInterface': ['*'],
  });
});

test('grantSubmit allows calling the API and reading the outputs, and no more', () => {
  const template = synth(undefined, (flashover, stack) =>
    flashover.grantSubmit(new Role(stack, 'Analyst', { assumedBy: new AccountRootPrincipal() })),
  );
  expect(allowed(template, 'Analyst')).toEqual({
    'execute-api:Invoke': [expect.stringMatching(/:RestApi\/.*prod\/\*\/\*$/)],
    'cloudformation:DescribeStacks': ['AWS::StackId'],
  });
});

test('two can share a stack, whose name then stands for the first', () => {
  const template = synth(undefined, (_, stack) => new Flashover(stack, 'Second'));
  expect(handlers(template)).toHaveLength(6);
  expect(textOf(template.toJSON().Outputs.FlashoverApiUrl.Value)).toMatch(/^https:\/\/RestApi\./);
});

test.each([
  [{ taskMemoryMb: 20_000 }, 'taskMemoryMb must be a whole number from 256 to 10240, not 20000.'],
  [{ taskDiskMb: NaN }, 'taskDiskMb must be a whole number'],
  [{ maxConcurrency: 1000 }, 'maxConcurrency must be a whole number from 1 to 900'],
  [{ scratchLifetime: Duration.hours(6) }, 'scratchLifetime must be one or more whole days'],
  [{ jobs: { 'a/b': 'examples/word-count.ts' } }, 'Rename the job "a/b"'],
  [{ jobs: { a: 'missing.ts' } }, 'The job a has no module at'],
  [{ vpcSubnets: {} }, 'vpcSubnets needs vpc'],
])('refuses bad props: %#', (props, message) => {
  expect(() => synth(() => props)).toThrow(message);
});

describe('cdk-nag', () => {
  function violations(addMore = () => {}) {
    const app = testApp();
    const stack = new Stack(app, 'Test');
    new Flashover(stack, 'Plain');
    new Flashover(stack, 'Full', {
      readBuckets: ['input'],
      writeBuckets: ['output'],
      vpc: importedVpc(stack),
    });
    addMore(stack);
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    return () => app.synth();
  }

  test('finds nothing in the construct', () => {
    expect(violations()).not.toThrow();
  });

  test("still finds fault with the user's own resources", () => {
    expect(violations((stack) => new Bucket(stack, 'Careless'))).toThrow(/AwsSolutions-S1\b/);
  });
});

test('each function is bundled with its own AWS SDK, no Docker and no native addon', () => {
  const app = testApp({ bundle: true });
  const stack = new FlashoverStack(app, 'Test', { jobs: { count: 'examples/word-count.ts' } });
  const assets = handlers(Template.fromStack(stack)).map(({ Code }) =>
    join(app.outdir, `asset.${Code.S3Key.replace('.zip', '')}`),
  );
  const [task, driver, api] = assets.map((asset) => readdirSync(asset, { recursive: true }).sort());
  expect(task).toEqual(expect.arrayContaining(['index.mjs', 'thread.mjs']));
  expect(task.filter((name) => !name.endsWith('.mjs'))).toEqual([]);
  expect(driver).toEqual(expect.arrayContaining(['index.mjs', 'program-thread.mjs', 'trial.mjs']));
  expect(driver.filter((name) => !name.endsWith('.mjs'))).toEqual(['jobs', 'jobs/count.json']);
  expect(api).toEqual(['index.mjs']);
  const files = [
    ...task.map((name) => join(assets[0], name)),
    ...driver.filter((name) => name.endsWith('.mjs')).map((name) => join(assets[1], name)),
    join(assets[2], 'index.mjs'),
  ];
  for (const file of files) {
    expect(readFileSync(file, 'utf8')).not.toMatch(/^import .*"@aws-sdk\//m);
  }
});

test('a named job that does not compile fails the synth, with its line', () => {
  const jobs = { broken: join(project({ 'broken.ts': '\nexport default (' }), 'broken.ts') };
  expect(() => new FlashoverStack(testApp({ bundle: true }), 'Test', { jobs })).toThrow(
    /broken\.ts:2/,
  );
});

test('a VPC with no endpoint for S3 gets a warning', () => {
  const warningsWith = (gatewayEndpoints) => {
    const stack = new Stack(testApp(), 'Test');
    new Flashover(stack, 'Flashover', { vpc: new Vpc(stack, 'Vpc', { gatewayEndpoints }) });
    return Annotations.fromStack(stack).findWarning(
      '*',
      Match.stringLikeRegexp('gateway endpoint'),
    );
  };
  expect(warningsWith({})).toHaveLength(1);
  expect(warningsWith({ S3: { service: GatewayVpcEndpointAwsService.S3 } })).toEqual([]);
});

test.each([
  [{}, undefined],
  [{ vpc: true }, 'all'],
  [{ vpc: true, hasS3Endpoint: true }, 'other-regions'],
])('with %j, the tasks count NAT for %s', ({ vpc, ...props }, route) => {
  const template = synth((stack) => ({ ...props, vpc: vpc && importedVpc(stack) }));
  expect(handlers(template)[0].Environment.Variables.FLASHOVER_NAT).toBe(route);
});

test('a directory bucket gets sessions, and an access point its own kind of ARN', () => {
  const point = 'arn:aws:s3:us-east-1:111111111111:accesspoint/logs';
  const template = synth(() => ({ readBuckets: [point, 'fast--use1-az4--x-s3'] }));
  expect(allowed(template, 'TaskRole')).toMatchObject({
    's3express:CreateSession': ['arn:aws:s3express:*:*:bucket/fast--use1-az4--x-s3'],
    's3:GetObject': expect.arrayContaining([`${point}/object/*`]),
    's3:ListBucket': expect.arrayContaining([point]),
  });
  expect(JSON.stringify(template)).toContain('"s3express:SessionMode":"ReadOnly"');
});

test('outside the commercial Regions, the stack does not set loop detection', () => {
  const stack = new Stack(testApp(), 'Test', { env: { region: 'cn-north-1' } });
  new Flashover(stack, 'Flashover');
  expect(JSON.stringify(Template.fromStack(stack))).not.toContain('RecursiveLoop');
});

test('a stack fits an account that allows 512 MB, and may pay for a bucket', () => {
  const template = synth(() => ({
    taskMemoryMb: 512,
    driverMemoryMb: 512,
    requesterPaysBuckets: ['paid'],
  }));
  expect(handlers(template).map(({ MemorySize }) => MemorySize)).toEqual([512, 512, 512]);
  const paying = handlers(template).map(
    ({ Environment }) => Environment.Variables.FLASHOVER_REQUESTER_PAYS,
  );
  expect(paying).toEqual(['paid', 'paid', undefined]);
  expect(allowed(template, 'TaskRole')['s3:GetObject']).toContainEqual(
    expect.stringContaining('paid/*'),
  );
});

describe('in production', () => {
  const jobs = { count: 'examples/word-count.ts', rank: 'examples/page-rank.ts' };

  test('grantStart allows one route for each job, with no wildcard', () => {
    const template = synth(
      () => ({ jobs }),
      (flashover, stack) =>
        flashover.grantStart(new Role(stack, 'Caller', { assumedBy: new AccountRootPrincipal() }), [
          'count',
        ]),
    );
    expect(allowed(template, 'Caller')).toEqual({
      'execute-api:Invoke': [expect.stringMatching(/^[^*]*\/POST\/named-jobs\/count$/)],
    });
  });

  test('a name that is no job, or a variable that is not ours to set, fails the synth', () => {
    expect(() =>
      synth(
        () => ({ jobs }),
        (flashover) => flashover.jobTarget('cuont'),
      ),
    ).toThrow(/no job named "cuont".*count, rank/);
    expect(() => synth(() => ({ environment: { AWS_REGION: 'x' } }))).toThrow('belongs to Lambda');
  });

  test('a metric reads what the functions write, for one job or for all', () => {
    const flashover = new Flashover(new Stack(testApp(), 'Test'), 'Jobs');
    expect([
      flashover.metricJobsFailed({ job: 'count' }),
      flashover.metricJobDuration(),
    ]).toMatchObject([
      {
        namespace: 'Flashover',
        metricName: 'JobsFailed',
        statistic: 'Sum',
        dimensions: { Deployment: 'Test/Jobs', Job: 'count' },
      },
      { metricName: 'JobDuration', statistic: 'Maximum', dimensions: { Deployment: 'Test/Jobs' } },
    ]);
  });
});
