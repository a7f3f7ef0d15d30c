import { ObjectMissingError } from '../../src/base/store/object-store.ts';
import type {
  Listing,
  ObjectInfo,
  ObjectStore,
  Upload,
} from '../../src/base/store/object-store.ts';
import { pause } from '../../src/base/support/abort.ts';
import { AWS } from '../../src/protocol/metrics/aws-model.ts';

/** A bucket as the driver meets it. Large objects have a size but no bytes. */
export class ModelledStore implements ObjectStore {
  readonly #objects = new Map<string, { size: number; bytes?: Uint8Array }>();

  pretend(key: string, size: number): void {
    this.#objects.set(key, { size });
  }

  async get(key: string): Promise<Uint8Array> {
    const { bytes } = this.#objects.get(key) ?? {};
    await pause(AWS.getMs + (bytes?.length ?? 0) / AWS.bytesPerMs);
    if (bytes) return bytes;
    throw new ObjectMissingError(key);
  }

  async put(key: string, bytes: Uint8Array): Promise<void> {
    await pause(AWS.putMs + bytes.length / AWS.bytesPerMs);
    this.#objects.set(key, { size: bytes.length, bytes });
  }

  upload(): Promise<Upload> {
    return Promise.reject(new Error('Only tasks upload, and the model runs none.'));
  }

  async stat(key: string): Promise<ObjectInfo | undefined> {
    await pause(AWS.getMs);
    return this.#objects.has(key) ? this.#describe(key) : undefined;
  }

  async list(folder: string): Promise<Listing | undefined> {
    const keys = this.#keysIn(folder).sort();
    await pause(AWS.putMs * Math.ceil(keys.length / 1000 || 1));
    const children = keys.map((key) => `${folder}/${key.slice(folder.length + 1).split('/')[0]}`);
    const objects = children.filter((key) => this.#objects.has(key)).map((k) => this.#describe(k));
    const folders = [...new Set(children.filter((key) => !this.#objects.has(key)))];
    return keys.length > 0 ? { objects, folders } : undefined;
  }

  async move(from: string, to: string): Promise<void> {
    const object = this.#objects.get(from)!;
    await pause(AWS.getMs + AWS.putMs + object.size / AWS.bytesPerMs);
    this.#objects.set(to, object);
    await this.remove(from);
  }

  async remove(key: string): Promise<void> {
    await pause(AWS.getMs);
    this.#objects.delete(key);
  }

  async removeFolder(folder: string): Promise<void> {
    await pause(AWS.putMs);
    for (const key of this.#keysIn(folder)) this.#objects.delete(key);
  }

  #keysIn(folder: string): string[] {
    return [...this.#objects.keys()].filter((key) => key.startsWith(`${folder}/`));
  }

  #describe(key: string): ObjectInfo {
    return { key, size: this.#objects.get(key)!.size, version: '1' };
  }
}
