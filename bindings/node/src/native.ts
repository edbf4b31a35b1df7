/** The addon, whose source is in `addon`. */

import type { Diagnostic } from "./errors.js";

export interface Input {
  name: string;
  path?: string;
  bytes?: Uint8Array;
  stream?: number;
}

export interface Output {
  path?: string;
  stream?: number;
  append: boolean;
  compression?: string;
}

export interface Request {
  name: string;
  options: string;
  inputs: Input[];
  others: Input[];
  output?: Output;
  rejects?: Output;
  duplicates?: Output;
}

/** `numbers` are the places of the records that have big integers. */
export type Batch = { type: "batch"; text: string; numbers: number[] };
export type Found = { type: "diagnostic"; diagnostic: Diagnostic };
export type Written = { type: "output"; index: number; bytes: Buffer };
/** The task has taken so many pieces of the stream `index`, and has no more. */
export type Waiting = { type: "waiting"; index: number; numbers: [number] };
/** The counts of lines, records, bad lines, warnings and dropped records. */
export type Done = { type: "done"; numbers: [number, number, number, number, number] };
export type Failure =
  | { type: "data-error"; diagnostic: Diagnostic }
  /** `index` is the system's error number, and `bytes` the file's name. */
  | { type: "io-error"; text: string; index?: number; bytes: Buffer }
  | { type: "usage-error" | "other-error"; text: string };
export type Message = Batch | Found | Written | Waiting | Done | Failure;

export interface NativeTask {
  push(input: number, piece: string | Uint8Array): void;
  flush(input: number): void;
  end(input: number, isComplete: boolean): void;
  /** Each batch, diagnostic and piece of output needs one. */
  acknowledge(): void;
  cancel(): void;
  join(): void;
}

export interface PushParser {
  feed(piece: Uint8Array): (Batch | Found)[];
  finish(): (Batch | Found)[];
}

interface Addon {
  Task: new (request: Request, listener: (message: Message) => void) => NativeTask;
  PushParser: new (options: string) => PushParser;
  bigMark(): string;
}

// eslint-disable-next-line @typescript-eslint/no-require-imports -- an addon cannot be imported
export const addon: Addon = require("../jsonl.node");
