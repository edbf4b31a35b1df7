/** The jobs that select, reorder and combine records of any size. */

import { type JobOptions, outputOfJob, type ReadingOptions, type Report, run } from "./job.js";
import type { Sources } from "./sources.js";
import type { Target } from "./targets.js";

/** One or several, in jq's language. */
export type Expressions = string | readonly string[];

export interface GroupOptions extends JobOptions {
  by?: Expressions;
  /** Counts only the records for which this is true. */
  where?: string;
  /** The values to aggregate. */
  of?: Expressions;
  /** Of sum, min, max, mean, distinct, and percentiles such as "p99". */
  agg?: string | readonly string[];
  top?: number;
}

/** Writes a record for each key: the key, `count`, and the aggregates. The largest groups come first. */
export function group(sources: Sources, target: Target, options: GroupOptions = {}): Promise<Report> {
  return run("group", sources, target, options);
}

export interface SortOptions extends JobOptions {
  by?: Expressions;
  reverse?: boolean;
  /** Merges sorted sources as it reads them. */
  merge?: boolean;
}

/** Writes the records in the order of their keys. Equal keys keep their order. */
export function sort(sources: Sources, target: Target, options: SortOptions = {}): Promise<Report> {
  return run("sort", sources, target, options);
}

export interface DedupOptions extends JobOptions {
  /** By default, the key is the whole record. */
  by?: Expressions;
  keep?: "first" | "last";
  /** Gets the records that are dropped. */
  duplicates?: Target;
}

/** Writes one record for each key, in input order. */
export function dedup(sources: Sources, target: Target, options: DedupOptions = {}): Promise<Report> {
  return run("dedup", sources, target, options);
}

export interface ShuffleOptions extends JobOptions {
  /** Gives the same result on each run, and in every release. */
  seed?: number | bigint;
}

/** Writes the records in a random order. */
export function shuffle(sources: Sources, target: Target, options: ShuffleOptions = {}): Promise<Report> {
  return run("shuffle", sources, target, options);
}

export interface JoinOptions extends JobOptions {
  other: Sources;
  on: Expressions;
  /** The key of the other records, if it differs. */
  otherOn?: Expressions;
  keep?: "matched" | "all" | "unmatched";
}

/** Writes each record once for each match among other records, with that one's members added. */
export function join(sources: Sources, target: Target, options: JoinOptions): Promise<Report> {
  return run("join", sources, target, options);
}

export interface HeadOptions extends JobOptions {
  /** 10 by default. */
  records?: number;
}

/** Writes the first records, and reads no further. */
export function head(sources: Sources, target: Target, options: HeadOptions = {}): Promise<Report> {
  return run("head", sources, target, options);
}

/** Writes the last records, and checks only those. */
export function tail(sources: Sources, target: Target, options: HeadOptions = {}): Promise<Report> {
  return run("tail", sources, target, options);
}

export interface SliceOptions extends JobOptions {
  first?: number;
  last?: number;
}

/** Writes the records from `first` to `last`, counted from 1 and both included. */
export function slice(sources: Sources, target: Target, options: SliceOptions = {}): Promise<Report> {
  return run("slice", sources, target, options);
}

export interface SampleOptions extends JobOptions {
  /** 10 by default. */
  records?: number;
  /** Keeps each record with this probability instead. */
  fraction?: number;
  /** Gives the same result on each run, and in every release. */
  seed?: number | bigint;
}

/** Writes records that are picked at random, in their order. */
export function sample(sources: Sources, target: Target, options: SampleOptions = {}): Promise<Report> {
  return run("sample", sources, target, options);
}

export interface SplitOptions extends ReadingOptions {
  /** It also chooses the compression; ".jsonl" by default. */
  suffix?: string;
  /** The most in each file. */
  records?: number;
  /** The most in each file. */
  bytes?: number;
  /** This many files, with equal shares. */
  parts?: number;
  /** A file for each of these shares, with records that are picked at random. */
  ratio?: readonly number[];
  /** A file for each value. With `ratio`, equal values share a file. */
  by?: Expressions;
  /** Gives the same result on each run, and in every release. */
  seed?: number | bigint;
  /** Keeps each so many consecutive records together. */
  unit?: number;
  maxFiles?: number;
  overwrite?: boolean;
}

/** Writes the records to several files whose paths start with `prefix`, and gives those paths. */
export async function split(sources: Sources, prefix: string, options: SplitOptions = {}): Promise<string[]> {
  return (await outputOfJob("split", sources, { ...options, prefix })).toString().split("\n").slice(0, -1);
}
