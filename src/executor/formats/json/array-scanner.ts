import { MAX_RECORD_BYTES } from '../limits.ts';
import {
  BACKSLASH,
  CLOSE_ARRAY,
  COMMA,
  CR,
  isClosing,
  isOpening,
  isSpace,
  LF,
  OPEN_ARRAY,
  QUOTE,
} from './characters.ts';

export interface Element {
  readonly text: string;
  /** The line on which it starts, from 0. */
  readonly line: number;
}

/** Cuts one JSON array, arriving in pieces, into the texts of its elements. It parses none. */
export class ArrayScanner {
  isClosed = false;
  #depth = 0;
  #line = 0;
  #previous: number | undefined;
  #inString = false;
  #isEscaped = false;
  #held = '';
  #elementLine: number | undefined;
  #hadComma = false;

  push(text: string): Element[] {
    const elements: Element[] = [];
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === CR || (code === LF && this.#previous !== CR)) this.#line++;
      this.#previous = code;
      if (this.#inString) {
        this.#inString = this.#isEscaped || code !== QUOTE;
        this.#isEscaped = !this.#isEscaped && code === BACKSLASH;
      } else if (isSpace(code)) {
        continue;
      } else if (this.#depth === 0) {
        this.#open(code);
        start = at + 1;
      } else if (this.#depth === 1 && (code === COMMA || code === CLOSE_ARRAY)) {
        this.#endElement(text.slice(start, at), code, elements);
        start = at + 1;
      } else {
        this.#readInElement(code);
      }
    }
    if (this.#depth > 0) this.#held += text.slice(start);
    if (this.#held.length <= MAX_RECORD_BYTES) return elements;
    throw this.#fault(`has an element of more than ${MAX_RECORD_BYTES / 2 ** 20} MiB, the limit`);
  }

  #open(code: number): void {
    if (this.isClosed)
      throw this.#fault("follows the array; if each array is a record, pass { layout: 'values' }");
    if (code !== OPEN_ARRAY) throw this.#fault('does not start an array');
    this.#depth = 1;
  }

  #readInElement(code: number): void {
    this.#elementLine ??= this.#line;
    if (code === QUOTE) this.#inString = true;
    else if (isOpening(code)) this.#depth++;
    else if (isClosing(code) && --this.#depth === 0) {
      throw this.#fault('has a } that closes nothing');
    }
  }

  #endElement(rest: string, ending: number, elements: Element[]): void {
    const isEmptyArray =
      ending === CLOSE_ARRAY && !this.#hadComma && this.#elementLine === undefined;
    if (!isEmptyArray)
      elements.push({ text: this.#held + rest, line: this.#elementLine ?? this.#line });
    this.#held = '';
    this.#elementLine = undefined;
    this.#hadComma = true;
    this.isClosed = ending === CLOSE_ARRAY;
    if (this.isClosed) this.#depth = 0;
  }

  #fault(what: string): Error {
    return new Error(`line ${this.#line + 1} ${what}`);
  }
}
