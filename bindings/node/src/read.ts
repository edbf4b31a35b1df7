/** Records as JavaScript values. */

import { setImmediate } from "node:timers/promises";
import { recordsOf } from "./batch.js";
import { encodeOptions, type Options, Policy } from "./options.js";
import { inputsOf, type Sources } from "./sources.js";
import { Streams, Task } from "./task.js";

export interface ReadOptions extends Options {
  /** Gives an object of just these, each a key or a JSON Pointer such as "/user/id". An absent one is null. */
  fields?: readonly string[];
  /** Gives the results of this jq filter instead of the records. It runs before `fields`. */
  query?: string;
  /** The values of `$name` in the query. */
  variables?: Readonly<Record<string, unknown>>;
}

/** Ends the task of a reader that was left half read. */
const abandoned = new FinalizationRegistry((task: Task) => void task.cancel());

/** The records of some sources, which can be iterated over once. Nothing is read until then. */
export class Reader<T> implements AsyncIterableIterator<T> {
  readonly #policy: Policy;
  readonly #streams = new Streams();
  readonly #start: () => Task;
  readonly #signal?: AbortSignal;
  #task?: Task;
  #isClosed = false;
  #records: T[] = [];
  #taken = 0;
  /** The last call that had to wait, behind which any other lines up. */
  #waiting?: Promise<unknown>;

  constructor(sources: Sources, options: ReadOptions = {}) {
    const streams = this.#streams;
    const inputs = streams.releasedOnFailure(() => inputsOf(sources, streams.sources, options.byteRange != null));
    // One thread validates faster than JavaScript's can parse, and leaves that a core.
    const threads = options.threads ?? (options.query == null || streams.sources.length > 0 ? 1 : 0);
    const encoded = streams.releasedOnFailure(() => encodeOptions({ ...options, threads }));
    const settings = { signal: options.signal, isSerial: threads === 1 };
    this.#policy = streams.releasedOnFailure(() => new Policy(options.onError, options.onWarning));
    this.#signal = options.signal;
    this.#start = () => new Task({ name: "read", options: encoded, inputs, others: [] }, streams, settings);
  }

  /** The number of bad lines skipped so far. */
  get skipped(): number {
    return this.#policy.skipped;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T, undefined>> {
    if (this.#taken < this.#records.length && !this.#waiting && !this.#signal?.aborted) {
      return Promise.resolve({ done: false, value: this.#records[this.#taken++] });
    }
    return this.#inTurn(async () =>
      (await this.#fill()) ? { done: false, value: this.#records[this.#taken++] } : { done: true, value: undefined },
    );
  }

  /** The records in arrays, which is faster. Those of a live stream come as they arrive. */
  batches(): AsyncIterableIterator<T[]> {
    const next = async (): Promise<IteratorResult<T[], undefined>> => {
      if (!(await this.#fill())) return { done: true, value: undefined };
      const value = this.#taken > 0 ? this.#records.slice(this.#taken) : this.#records;
      this.#records = [];
      return { done: false, value };
    };
    const iterator: AsyncIterableIterator<T[]> = {
      next: () => this.#inTurn(next),
      return: () => this.return(),
      [Symbol.asyncIterator]: () => iterator,
    };
    return iterator;
  }

  async return(): Promise<IteratorReturnResult<undefined>> {
    await this.close();
    return { done: true, value: undefined };
  }

  /** Ends the reader's threads, closes its files, and destroys or cancels its streams. Leaving a loop does this too. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#records = [];
    this.#streams.release();
    await this.#task?.cancel();
  }

  #inTurn<R>(call: () => Promise<R>): Promise<R> {
    const result = this.#waiting ? this.#waiting.then(call) : call();
    const settle = (): void => {
      if (this.#waiting === waiting) this.#waiting = undefined;
    };
    const waiting: Promise<void> = (this.#waiting = result.then(settle, settle));
    return result;
  }

  /** Whether there is a record to take. */
  async #fill(): Promise<boolean> {
    try {
      while (!this.#isClosed) {
        this.#signal?.throwIfAborted();
        if (this.#taken < this.#records.length) return true;
        if (!this.#task) abandoned.register(this, (this.#task = this.#start()));
        const message = await this.#task.next();
        if (message.type === "done") break;
        // Messages can come faster than they are taken, and timers and sockets must have their turn.
        await setImmediate();
        if (message.type === "diagnostic") await this.#policy.report(message.diagnostic);
        else [this.#records, this.#taken] = [recordsOf(message) as T[], 0];
      }
      this.#isClosed = true;
      return false;
    } catch (error) {
      if (this.#isClosed) return false;
      await this.close();
      throw error;
    }
  }
}

/** Reads the records of a path, a folder, bytes, a stream, a response of `fetch`, or an array of them. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as `JSON.parse` gives
export function read<T = any>(sources: Sources, options?: ReadOptions): Reader<T> {
  return new Reader(sources, options);
}
