import { ObjectMissingError, type ObjectStore } from '../../base/store/object-store.ts';
import { unsealed } from '../../protocol/plan/calls.ts';

/** Gives nothing if the object is missing or damaged. */
export async function readSealed<T>(store: ObjectStore, key: string): Promise<T | undefined> {
  try {
    return unsealed<T>(await store.get(key));
  } catch (error) {
    if (error instanceof ObjectMissingError) return undefined;
    throw error;
  }
}
