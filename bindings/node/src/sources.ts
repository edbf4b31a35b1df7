/** Turns what users read from into what the addon reads: a path, bytes, or a stream that is pushed to it. */

import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { isAnyArrayBuffer, isUint8Array } from "node:util/types";
import type { Input } from "./native.js";

interface WebStream {
  getReader(): { read(): Promise<{ done: boolean; value?: unknown }>; cancel(): Promise<void> };
}

interface FetchResponse {
  readonly ok: boolean;
  readonly status: number;
  readonly url: string;
  readonly body: WebStream | AsyncIterable<unknown> | null;
}

/** A path, bytes, a Node stream, a web stream, a response of `fetch`, or any async iterable of bytes or text. */
export type Source = string | URL | Uint8Array | ArrayBuffer | WebStream | FetchResponse | AsyncIterable<unknown>;
export type Sources = Source | readonly Source[];

/** @internal */
export interface Pieces {
  /** Undefined at the end. */
  next(): Promise<Uint8Array | undefined>;
  /** Ends the stream, also while `next` waits. */
  release(): void;
}

/** @internal The most that is copied at a time, on JavaScript's thread. */
export const PIECE_SIZE = 256 << 10;
const MOST_COPIED_AT_ONCE = 4 << 20;

/** @internal */
export function pathOf(path: string | URL): string {
  const name = path instanceof URL ? fileURLToPath(path) : path;
  if (!name) throw new TypeError("a path must not be empty");
  // The file is opened later, perhaps from another working folder.
  return resolve(name);
}

/** @internal The file that a Node stream reads or writes, so that no output destroys an input. */
export function fileBehind(stream: object): string | undefined {
  const { fd, path } = stream as { fd?: unknown; path?: unknown };
  return typeof fd === "number" ? `/dev/fd/${fd}` : typeof path === "string" && path ? pathOf(path) : undefined;
}

/** @internal Adds the streams among the sources to `streams`. */
export function inputsOf(sources: Sources, streams: Pieces[], needsRange = false): Input[] {
  return (Array.isArray(sources) ? sources : [sources]).map((source: Source): Input => {
    if (typeof source === "string" || source instanceof URL) {
      return { name: typeof source === "string" ? source : pathOf(source), path: pathOf(source) };
    }
    if (isUint8Array(source) || isAnyArrayBuffer(source)) {
      const bytes = isUint8Array(source) ? source : new Uint8Array(source);
      if (bytes.length <= MOST_COPIED_AT_ONCE || needsRange) return { name: "<bytes>", bytes };
      return { name: "<bytes>", stream: streams.push(piecesOfIterator([bytes].values())) - 1 };
    }
    if (typeof source !== "object" || source === null) throw notASource(source);
    if (isResponse(source)) {
      const stream = streams.push(source.body ? piecesOf(source.body) : piecesOfIterator([].values())) - 1;
      // The rest of a URL may hold a secret.
      const name = source.url.replace(/[?#].*/s, "") || "<response>";
      if (!source.ok) throw new Error(`${name}: the server answered with the status ${source.status}`);
      return { name, stream };
    }
    const { path } = source as { path?: unknown };
    const name = typeof path === "string" ? path : "<stream>";
    return { name, path: fileBehind(source), stream: streams.push(piecesOf(source)) - 1 };
  });
}

function isResponse(source: object): source is FetchResponse {
  return "ok" in source && "status" in source && "body" in source;
}

function notASource(source: unknown): TypeError {
  const kind = source instanceof Promise ? "a promise; await it" : Object.prototype.toString.call(source).slice(8, -1);
  return new TypeError(`expected a path, bytes, a stream, a response or an array of them, not ${kind}`);
}

function piecesOf(stream: WebStream | AsyncIterable<unknown>): Pieces {
  if ("getReader" in stream) {
    const reader = stream.getReader();
    return piecesOfIterator({ next: () => reader.read(), return: () => reader.cancel() });
  }
  if (!(Symbol.asyncIterator in stream)) throw notASource(stream);
  const iterator = stream[Symbol.asyncIterator]();
  const node = stream as { on?: (event: string, listener: () => void) => void; destroy?: () => void };
  // Until its turn comes, an error would be uncaught. Its iterator throws it again.
  node.on?.("error", () => {});
  // An iterator's `return` waits behind its `next`, which a silent stream never answers.
  return piecesOfIterator({
    next: () => iterator.next(),
    return: () => (node.destroy ? node.destroy() : iterator.return?.()),
  });
}

type Step = { done?: boolean; value?: unknown };

function piecesOfIterator(iterator: { next(): Step | Promise<Step>; return?(): unknown }): Pieces {
  let rest: Uint8Array = new Uint8Array();
  let highSurrogate = "";
  const bytesOf = (piece: unknown): Uint8Array => {
    if (isUint8Array(piece)) return piece;
    if (typeof piece !== "string") throw new TypeError(`a stream must give bytes or text, not ${typeof piece}`);
    const text = highSurrogate + piece;
    highSurrogate = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : "";
    return utf8(text.slice(0, text.length - highSurrogate.length));
  };
  return {
    async next() {
      while (rest.length === 0) {
        const { done, value } = await iterator.next();
        if (done) return highSurrogate ? utf8(highSurrogate) : undefined;
        rest = bytesOf(value);
      }
      const piece = rest.subarray(0, PIECE_SIZE);
      rest = rest.subarray(PIECE_SIZE);
      return piece;
    },
    release() {
      // Nobody is left to hear of a failure to close.
      (async () => iterator.return?.())().catch(() => {});
    },
  };
}

function utf8(text: string): Uint8Array {
  if (!text.isWellFormed()) throw new TypeError("a stream's text has a lone surrogate, which UTF-8 cannot hold");
  return Buffer.from(text);
}
