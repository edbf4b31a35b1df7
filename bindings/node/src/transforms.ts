/** Transform streams, with the interface of the package `ndjson`. */

import { Transform, type TransformCallback, type TransformOptions } from "node:stream";
import { setImmediate } from "node:timers";
import { recordsOf } from "./batch.js";
import { type EncodeOptions, Encoder } from "./encode.js";
import { addon, type Batch, type Found, type PushParser } from "./native.js";
import { encodeOptions, type Limits, type OnError, Policy } from "./options.js";

export interface ParseOptions extends Limits, TransformOptions {
  /** As in `ndjson`, false skips bad lines. */
  strict?: boolean;
  onError?: OnError;
}

export interface StringifyOptions extends EncodeOptions, TransformOptions {}

const PIECE_SIZE = 64 << 10;

class Parser extends Transform {
  readonly #parser: PushParser;
  readonly #policy: Policy;
  /** Goes on with the current chunk, once the reader wants more. */
  #resume?: () => void;

  constructor({ strict, onError, objectsOnly, maxDepth, maxRecordSize, ...options }: ParseOptions) {
    super({ ...options, objectMode: false, decodeStrings: true, readableObjectMode: true, ...highWaterMarks(options) });
    this.#policy = new Policy(onError ?? (strict === false ? "skip" : "stop"));
    this.#parser = new addon.PushParser(encodeOptions({ objectsOnly, maxDepth, maxRecordSize }));
  }

  /** The number of bad lines skipped so far. */
  get skipped(): number {
    return this.#policy.skipped;
  }

  override _transform(chunk: Buffer, _: BufferEncoding, done: TransformCallback): void {
    this.#run(this.#feed(chunk), done);
  }

  override _flush(done: TransformCallback): void {
    this.#run(this.#give(this.#parser.finish()), done);
  }

  override _read(size: number): void {
    const resume = this.#resume;
    this.#resume = undefined;
    if (resume) resume();
    else super._read(size);
  }

  #run(steps: Generator<"reader" | "turn">, done: TransformCallback): void {
    if (this.destroyed) return;
    let step;
    try {
      step = steps.next();
    } catch (error) {
      return this.#fail(error as Error, done);
    }
    if (step.done) done();
    else if (step.value === "turn") setImmediate(() => this.#run(steps, done));
    else this.#resume = () => this.#run(steps, done);
  }

  /** An error destroys the stream with what it holds, so it waits until the records before it have been taken. */
  #fail(error: Error, done: TransformCallback): void {
    if (this.readableLength === 0) return done(error);
    const retry = (): void => {
      if (this.readableLength > 0) return;
      this.off("data", retry);
      done(error);
    };
    // Unlike `on`, it does not make the stream flow.
    this.prependListener("data", retry);
  }

  /** Yields what it has to wait for. */
  *#feed(chunk: Buffer): Generator<"reader" | "turn"> {
    for (let start = 0; start < chunk.length; start += PIECE_SIZE) {
      if (start > 0) yield "turn";
      yield* this.#give(this.#parser.feed(chunk.subarray(start, start + PIECE_SIZE)));
    }
  }

  *#give(messages: (Batch | Found)[]): Generator<"reader"> {
    for (const message of messages) {
      if (message.type === "diagnostic") this.#policy.report(message.diagnostic);
      else for (const record of recordsOf(message)) if (!this.push(record)) yield "reader";
    }
  }
}

/** In `ndjson`, the one mark counts records. */
function highWaterMarks({ highWaterMark }: TransformOptions): TransformOptions {
  return highWaterMark === undefined ? {} : { highWaterMark: undefined, readableHighWaterMark: highWaterMark };
}

/** A stream that takes plain UTF-8, and gives records. A record that is just `null` is a bad line here. */
export function parse(options: ParseOptions = {}): Transform & { readonly skipped: number } {
  return new Parser(options);
}

/** A stream that takes records, and gives each as a string with an LF. */
export function stringify(options: StringifyOptions = {}): Transform {
  const encoder = new Encoder(options);
  let records = 0;
  return new Transform({
    objectMode: true,
    ...options,
    transform(record: unknown, _, done) {
      let text;
      try {
        text = encoder.text(++records, record, "<stream>");
      } catch (error) {
        return done(error as Error);
      }
      done(null, text + "\n");
    },
  });
}
