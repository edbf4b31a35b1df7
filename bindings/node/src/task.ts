/** A task of the addon: feeds it from streams, writes its output to others, and takes its messages in order. */

import { clearInterval, setInterval } from "node:timers";
import { errorOf } from "./errors.js";
import { addon, type Batch, type Done, type Failure, type Found } from "./native.js";
import type { Message, NativeTask, Request, Waiting, Written } from "./native.js";
import type { Pieces } from "./sources.js";
import type { Drain } from "./targets.js";

/** How far a stream is read ahead of the task. */
const MOST_BYTES_AHEAD = 1 << 20;
const MOST_PIECES_AHEAD = 256;

/** The streams of a task. They are released when it ends, or if it cannot be set up. */
export class Streams {
  readonly sources: Pieces[] = [];
  readonly drains: Drain[] = [];

  releasedOnFailure<T>(setUp: () => T): T {
    try {
      return setUp();
    } catch (error) {
      this.release();
      throw error;
    }
  }

  release(): void {
    for (const stream of [...this.sources.splice(0), ...this.drains.splice(0)]) stream.release();
  }
}

export interface Settings {
  signal?: AbortSignal;
  /** The task has one thread, so it sends nothing while that waits for a stream. */
  isSerial?: boolean;
  /** Is told how many pieces the task has taken, whenever it has no more. */
  onWaiting?: (taken: number) => void;
}

interface Feed {
  pushed: number;
  /** The pieces and the bytes that were pushed since the task last had none. */
  piecesAhead: number;
  bytesAhead: number;
  isBusy: boolean;
}

export class Task {
  readonly native: NativeTask;
  /** Settles once the task has let go of its threads and files. */
  readonly ended: Promise<void>;
  /** Set while the task can do nothing until it is given more. It then does not keep the process alive. */
  isStarved = false;
  private readonly messages: (Batch | Found | Written)[] = [];
  private readonly feeds: Feed[] = [];
  private readonly keepAlive = setInterval(() => {}, 2 ** 30).unref();
  private ending?: Done | Failure;
  /** Why it has been cancelled, or why a source has failed. */
  private stop?: { reason: unknown };
  private isCancelled = false;
  private owesAcknowledgement = false;
  private wake?: () => void;
  private interrupt?: () => void;
  private resolveEnded!: () => void;
  private readonly onAbort = (): void => void this.cancel(this.settings.signal?.reason);

  constructor(
    request: Request,
    private readonly streams: Streams,
    private readonly settings: Settings,
  ) {
    this.ended = new Promise((resolve) => (this.resolveEnded = resolve));
    try {
      settings.signal?.throwIfAborted();
      this.native = new addon.Task(request, (message) => this.receive(message));
    } catch (error) {
      clearInterval(this.keepAlive);
      throw error;
    }
    settings.signal?.addEventListener("abort", this.onAbort);
  }

  /** The next message. The task takes the call as the sign that the last one has been dealt with. */
  async next(): Promise<Batch | Found | Done> {
    for (;;) {
      if (this.owesAcknowledgement) this.native.acknowledge();
      const message = this.isCancelled ? undefined : this.messages.shift();
      this.owesAcknowledgement = message !== undefined;
      if (message?.type === "output") await this.write(message);
      else if (message) return message;
      else if (this.ending) return this.result(this.ending);
      else await this.wait();
    }
  }

  /** Makes `next` throw `reason`. */
  cancel(reason?: unknown): Promise<void> {
    if (!this.isCancelled) {
      this.isCancelled = true;
      this.stop = { reason };
      this.native.cancel();
      this.streams.release();
      this.interrupt?.();
      this.setStarved(false);
    }
    return this.ended;
  }

  setStarved(isStarved: boolean): void {
    this.isStarved = isStarved;
    if (this.isCancelled || (this.wake && !isStarved)) this.keepAlive.ref();
    else this.keepAlive.unref();
  }

  private result(ending: Done | Failure): Done {
    this.streams.release();
    if (this.stop && (this.isCancelled || ending.type === "other-error")) throw this.stop.reason;
    if (ending.type === "done") return ending;
    throw errorOf(ending);
  }

  private async wait(): Promise<void> {
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      this.setStarved(this.isStarved);
    });
  }

  private write({ index, bytes }: Written): Promise<void> {
    return new Promise((resolve) => {
      this.interrupt = resolve;
      const write = async (): Promise<void> => this.streams.drains[index].write(bytes);
      write().then(resolve, (error: unknown) => this.cancel(error));
    });
  }

  private receive(message: Message): void {
    if (message.type === "waiting") return this.supply(message);
    if (message.type === "batch" || message.type === "diagnostic" || message.type === "output") {
      this.messages.push(message);
    } else {
      this.ending = message;
      this.native.join();
      clearInterval(this.keepAlive);
      this.settings.signal?.removeEventListener("abort", this.onAbort);
      this.resolveEnded();
    }
    this.wake?.();
    this.wake = undefined;
    this.setStarved(this.isStarved);
  }

  private supply({ index, numbers: [taken] }: Waiting): void {
    if (this.settings.onWaiting) return this.settings.onWaiting(taken);
    const feed = (this.feeds[index] ??= { pushed: 0, piecesAhead: 0, bytesAhead: 0, isBusy: false });
    if (taken < feed.pushed) return;
    feed.piecesAhead = feed.bytesAhead = 0;
    this.setStarved(this.settings.isSerial ?? false);
    if (!feed.isBusy && !this.isCancelled) void this.pump(index, feed);
  }

  private async pump(index: number, feed: Feed): Promise<void> {
    const source = this.streams.sources[index];
    feed.isBusy = true;
    try {
      while (feed.bytesAhead < MOST_BYTES_AHEAD && feed.piecesAhead < MOST_PIECES_AHEAD) {
        const piece = await source.next();
        if (this.isCancelled || this.ending) return;
        this.setStarved(false);
        feed.pushed += 1;
        if (!piece) return this.native.end(index, true);
        this.native.push(index, piece);
        feed.piecesAhead += 1;
        feed.bytesAhead += piece.length;
      }
      feed.isBusy = false;
    } catch (reason) {
      // The records before the failure are still given.
      this.stop ??= { reason };
      this.setStarved(false);
      this.native.end(index, false);
    }
  }
}
