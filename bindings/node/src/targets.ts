/** Turns what users write to into what the addon writes: a path, or a stream that it sends its bytes for. */

import type { Output } from "./native.js";
import { fileBehind, pathOf } from "./sources.js";

interface NodeWritable {
  write(bytes: Uint8Array, done: (error?: Error | null) => void): unknown;
  on(event: "error", listener: (error: Error) => void): unknown;
  off(event: "error", listener: (error: Error) => void): unknown;
}

interface WebWritable {
  getWriter(): { write(bytes: Uint8Array): Promise<void>; releaseLock(): void };
}

/** A path, a Node stream or a web stream. A stream is left open. */
export type Target = string | URL | NodeWritable | WebWritable;
export type Compression = "gzip" | "bzip2" | "zstd" | "xz" | "none";

export interface OutputOptions {
  /** Adds to the path, in the compression that it has, beside any other writers. */
  append?: boolean;
  /** By default, what a path's extension says. */
  compression?: Compression;
}

/** @internal */
export interface Drain {
  /** Settles once the stream has taken the bytes. */
  write(bytes: Uint8Array): Promise<void>;
  release(): void;
}

/** @internal Adds a stream to `drains`. */
export function outputOf(target: Target, drains: Drain[], { append = false, compression }: OutputOptions = {}): Output {
  if (typeof target === "string" || target instanceof URL) return { path: pathOf(target), append, compression };
  if (typeof target !== "object" || target === null || !("getWriter" in target || "write" in target)) {
    throw new TypeError(`expected a path or a writable stream, not ${typeof target}`);
  }
  if (append) throw new TypeError("append needs a path");
  const stream = drains.push("getWriter" in target ? webDrain(target) : nodeDrain(target)) - 1;
  return { path: fileBehind(target), stream, append, compression };
}

function webDrain(target: WebWritable): Drain {
  const writer = target.getWriter();
  return { write: (bytes) => writer.write(bytes), release: () => writer.releaseLock() };
}

function nodeDrain(target: NodeWritable): Drain {
  let failure: Error | undefined;
  let rejectWrite: ((error: Error) => void) | undefined;
  const onError = (error: Error): void => {
    failure ??= error;
    rejectWrite?.(failure);
  };
  target.on("error", onError);
  return {
    write: (bytes) =>
      new Promise((resolve, reject) => {
        rejectWrite = reject;
        target.write(bytes, (error) => (error ? onError(error) : resolve()));
      }),
    // A stream emits its error after it has told the write, so one that has failed keeps the listener.
    release: () => void (failure || target.off("error", onError)),
  };
}
