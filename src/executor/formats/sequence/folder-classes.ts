// Hadoop reads a folder with one pair of classes, so files that are added get those that it has.
import { FileError } from '../../../base/support/errors.ts';
import type { Operator } from '../../operators/flow.ts';
import { ByteCursor } from '../byte-cursor.ts';
import { fileReader } from '../file-reader.ts';
import { readHeader, type Header } from './header.ts';
import type { SequenceSaveOptions } from './options.ts';
import { PACKAGE, WRITABLES, type WritableName } from './writables.ts';

export type Classes = Pick<Header, 'keyClass' | 'valueClass'>;

export function readClasses(): Operator {
  return fileReader({
    name: 'a SequenceFile',
    read(file) {
      const { keyClass, valueClass } = readHeader(new ByteCursor(file.chunks(0, 0), 0));
      return [[{ keyClass, valueClass }]];
    },
  });
}

export function withClassesOf(folder: Classes, options: SequenceSaveOptions): SequenceSaveOptions {
  function classOf(option: keyof Classes): WritableName {
    const name = folder[option].replace(PACKAGE, '') as WritableName;
    if (Object.hasOwn(WRITABLES, name) && name === (options[option] ?? name)) return name;
    throw new FileError(
      `The ${option} of the folder's files is ${name}, which this save cannot write. Save in another folder.`,
    );
  }
  return { ...options, keyClass: classOf('keyClass'), valueClass: classOf('valueClass') };
}
