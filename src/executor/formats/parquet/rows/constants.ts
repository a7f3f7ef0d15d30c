// Values that are the same in all rows of a file: those of its partition, or of a column it lacks.
import type { Primitive } from '../../pushdown.ts';
import type { ConstantField } from '../metadata/schema.ts';

export type Constant = Primitive | Date | Buffer;

/** The value is worked out only if it is read, so one that is an error harms no other job. */
export function constantField(valueOf: () => Constant): ConstantField {
  return {
    kind: 'constant',
    get value() {
      return valueOf();
    },
  };
}
