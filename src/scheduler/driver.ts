import { listInputs } from '../executor/formats/tables/list-inputs.ts';
import { baseName } from '../base/store/object-store.ts';
import type { Address } from '../base/store/storage.ts';
import { UsageError } from '../base/support/errors.ts';
import {
  type DriverCall,
  type DriverReply,
  type DriverRequest,
  trialFolderName,
} from '../protocol/plan/driver-protocol.ts';
import type { RunOptions } from '../protocol/plan/task.ts';
import { APP_AREAS, appFolder } from '../base/store/layout.ts';
import { JobRun, type Ports } from './job-run.ts';

/**
 * Answers an application's requests. It keeps no state between them, since all of that is in the
 * store.
 */
export class Driver {
  readonly #ports: Ports;

  constructor(ports: Ports) {
    this.#ports = ports;
  }

  handle<C extends DriverCall>(
    appId: string,
    request: DriverRequest<C> & { readonly call: C },
    options: RunOptions,
  ): Promise<DriverReply<C>>;
  handle(appId: string, request: DriverRequest, options: RunOptions): Promise<DriverReply> {
    switch (request.call) {
      case 'run':
        return new JobRun(this.#ports, appId, request.job, options).outcome();
      case 'list':
        return listInputs(this.#ports.storage, request);
      case 'unpersist':
        return this.#remove([`${appFolder('cache', appId)}/${request.rddId}`]);
      case 'clean':
        if (request.trialFolder) return this.#removeTrial(appId, request.trialFolder);
        return this.#remove(APP_AREAS.map((area) => appFolder(area, appId)));
    }
  }

  async #removeTrial(appId: string, folder: Address): Promise<null> {
    const { store, key } = await this.#ports.storage.locate(folder);
    if (baseName(key) !== trialFolderName(appId))
      throw new UsageError(`${folder} is no trial save's.`);
    await store.removeFolder(key);
    return null;
  }

  async #remove(folders: readonly string[]): Promise<null> {
    await Promise.all(folders.map((folder) => this.#ports.storage.scratch.removeFolder(folder)));
    return null;
  }
}
