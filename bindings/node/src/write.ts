/** Writes values as records. They are encoded here, and compressed and written on a thread of the addon. */

import { writeSync } from "node:fs";
import { setImmediate } from "node:timers";
import { setImmediate as nextTurn } from "node:timers/promises";
import { isArrayBufferView, isMap } from "node:util/types";
import { type EncodeOptions, Encoder } from "./encode.js";
import { type Options, Policy } from "./options.js";
import { type OutputOptions, outputOf, type Target } from "./targets.js";
import { Streams, Task } from "./task.js";

export interface WriteOptions extends EncodeOptions, OutputOptions, Pick<Options, "onWarning" | "signal"> {}

const OPTIONS = ["ascii", "sortKeys", "nan", "default", "append", "compression", "onWarning", "signal"];
const PIECE_LENGTH = 64 << 10;
const MOST_PIECES_AHEAD = 16;
const READY = Promise.resolve();

/** The writers that have not been closed. */
const open = new Set<Writer>();

/**
 * Writes records to a path or a stream. A record that fails leaves no trace, and the writer can go on.
 *
 * A path is replaced at the first `flush` or at `close`, whichever comes first. A stream is left open.
 */
export class Writer {
  readonly #name: string;
  readonly #encoder: Encoder;
  readonly #task: Task;
  /** Settles when the task has ended, and rejects with its error. */
  readonly #outcome: Promise<void>;
  /** @internal Only its owner may complete the output. */
  isOwned = false;
  #failure?: { reason: unknown; isReported?: boolean };
  #records = 0;
  #text = "";
  #pushed = 0;
  #taken = 0;
  #isScheduled = false;
  #caughtUp?: { promise: Promise<void>; resolve(): void; reject(reason: unknown): void };

  constructor(target: Target, options: WriteOptions = {}) {
    const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
    if (unknown) throw new TypeError(`there is no option "${unknown}" here`);
    this.#name = typeof target === "string" || target instanceof URL ? String(target) : "<stream>";
    this.#encoder = new Encoder(options);
    const streams = new Streams();
    const request = {
      name: "write",
      options: "{}",
      inputs: [],
      others: [],
      output: outputOf(target, streams.drains, options),
    };
    const settings = { signal: options.signal, onWaiting: (taken: number) => this.#onWaiting(taken) };
    this.#task = streams.releasedOnFailure(() => new Task(request, streams, settings));
    this.#outcome = this.#serve(new Policy("stop", options.onWarning));
    // The next call reports it.
    this.#outcome.catch(() => {});
    if (open.size === 0) process.on("beforeExit", Writer.#closeAll).on("exit", Writer.#warnOfAll);
    open.add(this);
  }

  /** The number of records written. */
  get records(): number {
    return this.#records;
  }

  /** @internal Rejects if the output fails, or the signal aborts. */
  get outcome(): Promise<void> {
    return this.#outcome;
  }

  /** Writes one record. Await it, so that no more is held than the target can take. */
  write(record: unknown): Promise<void> {
    try {
      return this.#add(record) ?? READY;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Writes each of the records. */
  async writeAll(records: Iterable<unknown> | AsyncIterable<unknown>): Promise<void> {
    const isOne = typeof records !== "object" || records === null || isMap(records) || isArrayBufferView(records);
    if (!isOne && Symbol.asyncIterator in records) {
      for await (const record of records) await this.#add(record);
    } else if (!isOne && Symbol.iterator in records) {
      for (const record of records) {
        const wait = this.#add(record);
        if (wait) await wait;
      }
    } else {
      throw new TypeError("expected an iterable of records, not one record; put it in an array");
    }
  }

  /** Hands the records so far to the system, in a form that a reader can decode at once. */
  async flush(): Promise<void> {
    this.#checkOpen();
    this.#send();
    this.#task.native.flush(0);
    this.#count();
    await this.#catchUp();
  }

  /** Completes the output. A second call only waits for the first. */
  close(): Promise<void> {
    this.#end(true);
    return this.#outcome;
  }

  /** Ends without completing the output: a file that was to be replaced stays as it is. */
  async abort(): Promise<void> {
    this.#end(false);
    await this.#outcome.catch(() => {});
  }

  #add(record: unknown): Promise<void> | undefined {
    this.#checkOpen();
    const line = this.#encoder.text(this.#records + 1, record, this.#name);
    this.#text += line + "\n";
    this.#records += 1;
    if (this.#text.length >= PIECE_LENGTH) {
      this.#send();
      return this.#pushed - this.#taken > MOST_PIECES_AHEAD ? this.#catchUp() : nextTurn();
    }
    if (!this.#isScheduled) {
      this.#isScheduled = true;
      setImmediate(() => {
        this.#isScheduled = false;
        this.#send();
      });
    }
  }

  #checkOpen(): void {
    if (this.#failure) {
      this.#failure.isReported = true;
      throw this.#failure.reason;
    }
    if (!open.has(this)) throw new Error("the writer is closed");
  }

  #send(): void {
    if (!this.#text) return;
    this.#task.native.push(0, this.#text);
    this.#text = "";
    this.#count();
  }

  #count(): void {
    this.#pushed += 1;
    this.#task.setStarved(false);
  }

  #end(isComplete: boolean): void {
    if (!open.delete(this)) return;
    if (open.size === 0) process.off("beforeExit", Writer.#closeAll).off("exit", Writer.#warnOfAll);
    this.#send();
    this.#task.native.end(0, isComplete);
    this.#count();
  }

  /** Waits until the task has dealt with all that it has been given. */
  #catchUp(): Promise<void> {
    if (!this.#caughtUp) {
      let settlers!: { resolve(): void; reject(reason: unknown): void };
      const promise = new Promise<void>((resolve, reject) => (settlers = { resolve, reject }));
      this.#caughtUp = { promise, ...settlers };
    }
    return this.#caughtUp.promise;
  }

  #onWaiting(taken: number): void {
    this.#taken = taken;
    if (taken < this.#pushed) return;
    this.#task.setStarved(true);
    this.#caughtUp?.resolve();
    this.#caughtUp = undefined;
  }

  async #serve(policy: Policy): Promise<void> {
    try {
      for (let message; (message = await this.#task.next()).type !== "done";) {
        if (message.type === "diagnostic") await policy.report(message.diagnostic);
      }
      this.#caughtUp?.resolve();
    } catch (reason) {
      this.#failure = { reason, isReported: this.#caughtUp !== undefined };
      await this.#task.cancel(reason);
      this.#caughtUp?.reject(reason);
      throw reason;
    }
  }

  /** As with a file, what was written is kept even if nobody calls `close`. A failure is then an unhandled rejection. */
  static #closeAll(): void {
    for (const writer of open) {
      if (!writer.isOwned && !writer.#failure?.isReported) void writer.close().then();
    }
  }

  static #warnOfAll(): void {
    for (const writer of open) {
      if (!writer.#failure)
        writeSync(2, `jsonl: the writer of ${writer.#name} was not closed, so what it had not flushed is lost\n`);
    }
  }
}

/** Writes records, and gives their number. A path is replaced only if all were written, so they may be read from it. */
export async function write(
  target: Target,
  records: Iterable<unknown> | AsyncIterable<unknown>,
  options?: WriteOptions,
): Promise<number> {
  const writer = new Writer(target, options);
  // A source that never ends must not have its first part taken for the whole at exit.
  writer.isOwned = true;
  try {
    await Promise.race([writer.writeAll(records), writer.outcome]);
  } catch (error) {
    await writer.abort();
    throw error;
  }
  await writer.close();
  return writer.records;
}
