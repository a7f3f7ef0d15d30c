/*
 * Cuts JSON values that follow each other, with any space or none between them, into their texts.
 * It follows brackets and strings, and parses nothing.
 *
 * A value whose brackets match can be skipped if it is bad, since the next one's start is known.
 * Once they do not match, any guess at that start could make a record of some value's insides. So
 * the scanner throws then, and nothing can be skipped.
 */
import { MAX_RECORD_BYTES } from '../limits.ts';
import type { Element } from './array-scanner.ts';
import {
  BACKSLASH,
  COLON,
  COMMA,
  CR,
  isClosing,
  isOpening,
  isSpace,
  LF,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
} from './characters.ts';

const LITERAL = /^(?:true|false|null|-?\d[\d.eE+-]*)$/;

export class ValueScanner {
  #depth = 0;
  #line = 0;
  #previous = 0;
  /** The last unit that was neither space nor inside a string. */
  #lastToken = 0;
  #inString = false;
  #isEscaped = false;
  /** Whether a number, or a word such as `null`, is being read as a value of its own. */
  #inLiteral = false;
  /** Whether the open value has a string where none can stand, as when a quote has been lost. */
  #isGarbled = false;
  #held = '';
  #valueLine = 0;

  *push(text: string): Generator<Element> {
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (this.#inString) {
        if (code === LF || code === CR) throw this.#fault('ends inside a string');
        this.#inString = this.#isEscaped || code !== QUOTE;
        this.#isEscaped = !this.#isEscaped && code === BACKSLASH;
        if (!this.#inString && this.#depth === 0) yield this.#take(text.slice(start, at + 1));
        continue;
      }
      if (this.#inLiteral && (isSpace(code) || isOpening(code) || code === QUOTE))
        yield this.#take(text.slice(start, at));
      if (code === CR || (code === LF && this.#previous !== CR)) this.#line++;
      this.#previous = code;
      if (this.#inLiteral || isSpace(code)) continue;
      if (this.#depth === 0) {
        this.#begin(code);
        start = at;
      } else if (this.#endsWith(code)) {
        yield this.#take(text.slice(start, at + 1));
      }
      this.#lastToken = code;
    }
    if (this.#isInValue) this.#held += text.slice(start);
    if (this.#held.length > MAX_RECORD_BYTES)
      throw this.#fault(`is in a value of more than ${MAX_RECORD_BYTES / 2 ** 20} MiB, the limit`);
  }

  /** Gives the last value if only the end of the text ends it: a literal, or one that is cut short. */
  *end(): Generator<Element> {
    if (this.#isGarbled) throw this.#fault('starts a value that never ends', this.#valueLine);
    if (this.#isInValue) yield this.#take('');
  }

  get #isInValue(): boolean {
    return this.#depth > 0 || this.#inString || this.#inLiteral;
  }

  #begin(code: number): void {
    if (isClosing(code) || code === COMMA || code === COLON)
      throw this.#fault(`has a ${String.fromCharCode(code)} outside any value`);
    this.#valueLine = this.#line;
    if (isOpening(code)) this.#depth = 1;
    else if (code === QUOTE) this.#inString = true;
    else this.#inLiteral = true;
  }

  /** Takes a unit inside brackets, and tells whether it closes the outermost. */
  #endsWith(code: number): boolean {
    if (isClosing(code)) return --this.#depth === 0;
    const last = this.#lastToken;
    const expectsValue = last === COLON || last === COMMA || last === OPEN_ARRAY;
    if (isOpening(code)) {
      if (!expectsValue)
        throw this.#fault(`starts a value before that of line ${this.#valueLine + 1} has ended`);
      this.#depth++;
    } else if (code === QUOTE) {
      this.#inString = true;
      this.#isGarbled ||= !expectsValue && last !== OPEN_OBJECT;
    } else {
      this.#isGarbled ||= last === QUOTE && code !== COLON && code !== COMMA;
    }
    return false;
  }

  #take(rest: string): Element {
    const text = this.#held + rest;
    if (this.#inLiteral && !LITERAL.test(text)) throw this.#fault('has text outside any value');
    this.#held = '';
    this.#inLiteral = this.#isGarbled = false;
    return { text, line: this.#valueLine };
  }

  #fault(what: string, line = this.#line): Error {
    return new Error(`line ${line + 1} ${what}`);
  }
}

/** The values that a whole text holds, up to any point where its brackets stop matching. */
export function leadingValues(text: string): { values: string[]; isSound: boolean } {
  const scanner = new ValueScanner();
  const values: string[] = [];
  try {
    for (const value of scanner.push(text)) values.push(value.text);
    for (const value of scanner.end()) values.push(value.text);
    return { values, isSound: true };
  } catch {
    return { values, isSound: false };
  }
}
