import { AuthorizationType, EndpointType, LambdaRestApi } from 'aws-cdk-lib/aws-apigateway';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';

/** Passes every request from an authorized caller to the api function, which does the routing. */
export function restApi(scope: Construct, handler: IFunction): LambdaRestApi {
  const api = new LambdaRestApi(scope, 'RestApi', {
    handler,
    restApiName: scope.node.path.replaceAll('/', '-'),
    description: "Runs its callers' code as Flashover jobs",
    endpointTypes: [EndpointType.REGIONAL],
    defaultMethodOptions: { authorizationType: AuthorizationType.IAM },
    integrationOptions: { allowTestInvoke: false },
    // That role is one setting for the whole Region, and not this stack's to change.
    cloudWatchRole: false,
  });
  // The construct outputs the URL itself, under a name that clients know.
  api.node.tryRemoveChild('Endpoint');
  return api;
}
