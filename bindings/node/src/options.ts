/** The options that readers and jobs share. */

import { Encoder } from "./encode.js";
import { DataError, DataWarning, type Diagnostic } from "./errors.js";
import { pathOf } from "./sources.js";

/** A function is given each bad line, and throws to stop or returns to skip it. */
export type OnError = "stop" | "skip" | ((error: DataError) => unknown);

/** What counts as a good line. */
export interface Limits {
  /** A record that is not an object is a bad line. */
  objectsOnly?: boolean;
  /** 1,024 levels by default. */
  maxDepth?: number;
  /** 256 MiB by default. */
  maxRecordSize?: number;
}

export interface Options extends Limits {
  /** Blank lines, byte order marks, and UTF-16 or UTF-32 that was not asked for are errors. */
  strict?: boolean;
  /** A code page such as "windows-1252". */
  encoding?: string;
  /** "prefixed" is for container logs, and "sse" for server-sent events. */
  framing?: "lines" | "prefixed" | "sse";
  /** The key under which each record gets its prefix. */
  prefixKey?: string;
  /** A JSON Schema, or its path. A record that does not fit it is a bad line. */
  jsonSchema?: string | URL | boolean | object;
  checkFormats?: boolean;
  /** Only the records whose first byte lies there. It needs plain UTF-8, in a file or in memory. */
  byteRange?: readonly [start: number, end?: number | null];
  threads?: number;
  /** The bytes that a thread takes at a time. Records never depend on it. */
  chunkSize?: number;
  /** "stop" by default. */
  onError?: OnError;
  /** By default, warnings go to `process.emitWarning`. */
  onWarning?: (warning: DataWarning) => unknown;
  signal?: AbortSignal;
}

/** @internal What becomes of the diagnostics. */
export class Policy {
  skipped = 0;

  constructor(
    readonly onError: OnError = "stop",
    readonly onWarning: Options["onWarning"] = (warning) => process.emitWarning(warning),
  ) {
    if (onError !== "stop" && onError !== "skip" && typeof onError !== "function") {
      throw new TypeError(`onError must be "stop", "skip" or a function, not ${String(onError)}`);
    }
  }

  /** Returns what a handler does, which may be a promise. */
  report(found: Diagnostic): unknown {
    if (found.severity === "warning") return this.onWarning?.(new DataWarning(found));
    if (this.onError === "stop") throw new DataError(found);
    const result = this.onError === "skip" ? undefined : this.onError(new DataError(found));
    this.skipped += 1;
    return result;
  }
}

/** @internal The options as the addon takes them. It refuses those that it does not know. */
export function encodeOptions(options: Options & Record<string, unknown>): string {
  const { jsonSchema, byteRange, onError = "stop", ...rest } = options;
  const isPath = typeof jsonSchema === "string" || jsonSchema instanceof URL;
  const encoder = new Encoder({});
  return encoder.text("the options", {
    ...rest,
    onWarning: undefined,
    signal: undefined,
    skips: onError !== "stop",
    schemaFile: isPath ? pathOf(jsonSchema) : undefined,
    schemaText: isPath || jsonSchema == null ? undefined : encoder.text("the schema", jsonSchema),
    rangeStart: byteRange?.[0],
    rangeEnd: byteRange?.[1] === Infinity ? undefined : byteRange?.[1],
  });
}
