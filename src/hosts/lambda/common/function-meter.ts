import type { NatRoute } from '../../../backends/aws/wire/settings.ts';
import { S3Traffic } from '../../../base/store/s3/s3-traffic.ts';
import { gbSecondsOf, ONE_VCPU_MB } from '../../../protocol/metrics/cost.ts';
import type { Usage } from '../../../protocol/plan/metrics.ts';

export interface MeterOptions {
  readonly memoryMb?: number;
  readonly traffic?: S3Traffic;
  readonly nat?: NatRoute;
  /** How long the process took to start, which Lambda bills to its first invoke. */
  readonly startUpMs?: number;
}

/** One invoke, from its start until now. */
export interface InvokeMeter {
  readonly startUpMs: number;
  usage(): Usage;
  slowDowns(): number;
}

/** Measures what Lambda and S3 charge for each invoke. A process serves one at a time. */
export class FunctionMeter {
  readonly #memoryMb: number;
  readonly #traffic: S3Traffic;
  readonly #nat: NatRoute | undefined;
  #unbilledStartUpMs: number;

  constructor({ memoryMb, traffic, nat, startUpMs }: MeterOptions = {}) {
    this.#memoryMb = memoryMb ?? ONE_VCPU_MB;
    this.#traffic = traffic ?? new S3Traffic();
    this.#nat = nat;
    this.#unbilledStartUpMs = startUpMs ?? 0;
  }

  /** The meter of the function that this process is. Call it last, when all else has loaded. */
  static ofThisFunction(traffic: S3Traffic, nat?: NatRoute): FunctionMeter {
    const memoryMb = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE ?? ONE_VCPU_MB);
    return new FunctionMeter({ memoryMb, traffic, nat, startUpMs: Math.ceil(performance.now()) });
  }

  begin(): InvokeMeter {
    const startUpMs = this.#unbilledStartUpMs;
    this.#unbilledStartUpMs = 0;
    const start = Date.now() - startUpMs;
    const before = { ...this.#traffic.counts };
    const since = (name: keyof typeof before): number => this.#traffic.counts[name] - before[name];
    return {
      startUpMs,
      slowDowns: () => since('slowDowns'),
      usage: () => {
        const crossRegionBytes = since('remoteBytes');
        const natBytes =
          (this.#nat ? crossRegionBytes : 0) + (this.#nat === 'all' ? since('localBytes') : 0);
        return {
          gbSeconds: gbSecondsOf(this.#memoryMb, Date.now() - start),
          invokes: 1,
          requests: {
            get: since('get'),
            put: since('put'),
            list: since('list'),
            delete: since('delete'),
          },
          ...(crossRegionBytes + natBytes > 0 && { transfer: { crossRegionBytes, natBytes } }),
        };
      },
    };
  }
}
