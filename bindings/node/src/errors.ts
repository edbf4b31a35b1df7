/** What is said about bad data, and the errors that a task ends in. */

import { getSystemErrorName } from "node:util";
import type { Failure } from "./native.js";

/** An error or a warning, with its place. */
export interface Diagnostic {
  readonly file: string;
  /** The physical line, from 1; or 0 if there is none. */
  readonly line: number;
  /** In characters, from 1. */
  readonly column: number;
  /** In bytes from 0, after decompression and transcoding. */
  readonly offset: number;
  readonly severity: "error" | "warning";
  /** A stable name, such as "truncated". */
  readonly kind: string;
  readonly message: string;
  /** The line without its LF, or the start of a line past the size limit. */
  readonly text: Uint8Array;
}

class PlacedError extends Error {
  readonly kind: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly offset: number;
  declare readonly text: Uint8Array;

  constructor({ file, line, column, offset, severity, kind, message, text }: Diagnostic) {
    const place = [file, line > 0 && `${line}:${column}`].filter(Boolean).join(":");
    super(`${place}${place && ": "}${severity}[${kind}]: ${inCamelCase(message)}`);
    this.kind = kind;
    this.file = file;
    this.line = line;
    this.column = column;
    this.offset = offset;
    // Not enumerable, so that logging the error does not print a whole record.
    Object.defineProperty(this, "text", { value: text });
  }
}

/** A bad line, a damaged compressed stream, or a value that JSON cannot hold. */
export class DataError extends PlacedError {
  override name = "DataError";
}

/** Something was dropped, rewritten or guessed. */
export class DataWarning extends PlacedError {
  override name = "DataWarning";
}

/** The library names options as its other languages do. */
function inCamelCase(message: string): string {
  return message.replace(/option `\w+`/g, (name) =>
    name.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase()),
  );
}

/** @internal */
export function errorOf(failure: Failure): Error {
  switch (failure.type) {
    case "data-error":
      return new DataError(failure.diagnostic);
    case "usage-error":
      return new TypeError(inCamelCase(failure.text));
    case "other-error":
      return new Error(failure.text);
    case "io-error": {
      const system = failure.index ? { errno: -failure.index, code: getSystemErrorName(-failure.index) } : {};
      const path = failure.bytes.toString();
      return Object.assign(new Error(failure.text), { kind: "io", file: path, path, ...system });
    }
  }
}
