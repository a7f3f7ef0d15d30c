// How tasks in a VPC reach S3, which decides what their transfer costs.
import { Annotations, Stack } from 'aws-cdk-lib';
import { CfnVPCEndpoint, type IVpc } from 'aws-cdk-lib/aws-ec2';
import type { Construct } from 'constructs';
import type { NatRoute } from '../src/backends/aws/wire/settings.ts';
import type { Settings } from './props.ts';

/** An endpoint cannot just be added, since a route table that has one already would refuse a second. */
export function checkedNatRoute(
  scope: Construct,
  { vpc, hasS3Endpoint }: Settings,
): NatRoute | undefined {
  if (!vpc) return undefined;
  if (hasS3Endpoint ?? showsEndpoint(vpc)) return 'other-regions';
  Annotations.of(scope).addWarningV2(
    'flashover:s3-endpoint',
    'The vpc shows no gateway endpoint for S3. Without one, tasks reach S3 through NAT, at about $0.045 a GB, or ' +
      "not at all. Call vpc.addGatewayEndpoint('S3', { service: GatewayVpcEndpointAwsService.S3 }) before you " +
      'create this construct, or set hasS3Endpoint if it has one.',
  );
  return 'all';
}

function showsEndpoint(vpc: IVpc): boolean {
  const isForS3 = (child: unknown): boolean =>
    child instanceof CfnVPCEndpoint &&
    /\.s3\b/.test(JSON.stringify(Stack.of(child).resolve(child.serviceName)));
  return vpc.node.findAll().some(isForS3);
}
