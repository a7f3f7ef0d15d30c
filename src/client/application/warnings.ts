// Tells the user, before a job's tasks start, where they may not do what the program means.
import { formatLocation, locate } from '../../closures/runtime/source-location.ts';
import type { Shipment } from '../../closures/shipper.ts';
import type { CallPolicy } from '../../protocol/plan/calls.ts';
import type { TaskEnvironment } from '../../protocol/plan/job.ts';

/** Lambda gives every worker its own values of these. */
const SET_BY_LAMBDA =
  /^(AWS_|LAMBDA_|_HANDLER$|_X_AMZN_|TZ$|LANG$|PATH$|LD_LIBRARY_PATH$|NODE_PATH$)/;

/** Gives each warning once for an application. */
export class Warnings {
  readonly #given = new Set<string>();

  once(subject: string, message: string): void {
    if (this.#given.has(subject)) return;
    this.#given.add(subject);
    process.emitWarning(message, 'FlashoverWarning');
  }

  aboutRepeatedCalls({ method }: CallPolicy): void {
    this.once(
      `repeated ${method}`,
      `A ${method} step is about to call its function again for the same records, because its RDD ` +
        'is read more than once: by two actions, by two branches, or by sortBy, zipWithIndex or ' +
        `takeSample. To call once for each record, add persist() after the ${method}.`,
    );
  }

  async aboutVariables(
    { variablesRead }: Shipment,
    { variables, isWhole }: TaskEnvironment,
  ): Promise<void> {
    // A job module that runs on the stack has the stack's own variables, as its tasks do.
    const fromStack = process.env.FLASHOVER_VARIABLES?.split(',') ?? [];
    for (const [name, { fn, offset }] of isWhole ? [] : variablesRead) {
      if (fromStack.includes(name)) continue;
      if (process.env[name] === undefined || name in variables || SET_BY_LAMBDA.test(name))
        continue;
      const location = await locate(fn, offset);
      this.once(
        `variable ${name}`,
        `A function reads process.env.${name}${location ? ` (${formatLocation(location)})` : ''}, ` +
          'which the program has and its tasks will lack. Send it with the option ' +
          `env: { ${name}: process.env.${name} }, or with --env ${name}.`,
      );
    }
  }
}
