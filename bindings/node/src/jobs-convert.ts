/** The jobs that convert records to and from other forms. Their options are those of the command. */

import { type JobOptions, type ReadingOptions, type Report, run } from "./job.js";
import type { Sources } from "./sources.js";
import type { Target } from "./targets.js";

export interface StyleOptions extends JobOptions {
  pretty?: boolean;
  /** Escapes every other character. */
  ascii?: boolean;
  sortKeys?: boolean;
}

/** Writes each record's own bytes, trimmed, in UTF-8 with LF. */
export function normalize(sources: Sources, target: Target, options: JobOptions = {}): Promise<Report> {
  return run("normalize", sources, target, options);
}

/** Writes each record minified, or in another layout. */
export function fmt(sources: Sources, target: Target, options: StyleOptions = {}): Promise<Report> {
  return run("fmt", sources, target, options);
}

export interface QueryOptions extends StyleOptions {
  /** The values of `$name` in the filter. */
  variables?: Readonly<Record<string, unknown>>;
  /** Runs the filter once, on null. It reads the records with `input` and `inputs`. */
  nullInput?: boolean;
  /** Runs the filter once, on an array of all records. */
  slurp?: boolean;
  /** Gives the filter each line as a string. */
  rawInput?: boolean;
  /** Writes a result that is a string as its text. */
  rawOutput?: boolean;
  /** The folders in which modules are looked for. */
  libraryPath?: string | readonly string[];
}

/** Writes the results of a jq filter. */
export async function query(
  sources: Sources,
  target: Target,
  filter: string,
  options: QueryOptions = {},
): Promise<Report> {
  if (typeof filter !== "string") throw new TypeError("the filter must be a string");
  return run("query", sources, target, { ...options, filter });
}

export interface ToJsonOptions extends StyleOptions {
  /** Writes an RFC 7464 sequence instead. */
  sequence?: boolean;
}

/** Writes the records as one JSON array. */
export function toJson(sources: Sources, target: Target, options: ToJsonOptions = {}): Promise<Report> {
  return run("to_json", sources, target, options);
}

export interface FromJsonOptions extends JobOptions {
  /** Converts only the value at this JSON Pointer. */
  at?: string;
  /** Writes a top-level array as one record. */
  keepArrays?: boolean;
}

/** Writes a record for each element of an array, or for each of several values. */
export function fromJson(sources: Sources, target: Target, options: FromJsonOptions = {}): Promise<Report> {
  return run("from_json", sources, target, options);
}

export interface ToCsvOptions extends JobOptions {
  columns?: string | readonly string[];
  delimiter?: string;
  /** Starts with a byte order mark, and ends rows with CRLF. */
  excel?: boolean;
  /** Puts a `'` before text that a spreadsheet would take for a formula. It is on by default. */
  formulaGuard?: boolean;
  maxColumns?: number;
}

/** Writes the records as a table, with a column for each key. Nested objects give dotted columns. */
export function toCsv(sources: Sources, target: Target, options: ToCsvOptions = {}): Promise<Report> {
  return run("to_csv", sources, target, options);
}

export interface FromCsvOptions extends JobOptions {
  /** By default it is detected. */
  delimiter?: string;
  /** The character around cells, or "none". */
  quote?: string;
  escape?: string;
  /** 0 if there is no header. By default it is detected. */
  headerLine?: number;
  /** Makes every cell that is not empty a string. */
  strings?: boolean;
  /** The columns whose type is not inferred. */
  types?: Readonly<Record<string, "string" | "number" | "boolean" | "json">>;
  decimalComma?: boolean;
  keepEmptyRows?: boolean;
  /** Removes the `'` that `toCsv` puts before a formula. */
  unguard?: boolean;
  /** Makes nested objects of dotted names. */
  unflatten?: boolean;
}

/** Writes a record for each row of a table. */
export async function fromCsv(sources: Sources, target: Target, options: FromCsvOptions = {}): Promise<Report> {
  const types = Object.entries(options.types ?? {}).map(([name, kind]) => `${name}=${kind}`);
  return run("from_csv", sources, target, { ...options, types });
}

export interface ToParquetOptions extends ReadingOptions {
  columns?: string | readonly string[];
  /** One of zstd, the default, snappy, gzip, lz4, brotli and none; or such as "zstd:9". */
  compression?: string;
  rowGroupSize?: number;
}

/** Writes the records as a Parquet file, with types that hold all of them. */
export async function toParquet(sources: Sources, target: Target, options: ToParquetOptions = {}): Promise<Report> {
  return run("to_parquet", sources, target, { ...options, compression: undefined, codec: options.compression });
}

export interface FromParquetOptions extends JobOptions {
  /** Leaves out the members that are null. */
  dropNulls?: boolean;
}

/** Writes a record for each row of Parquet files. */
export function fromParquet(sources: Sources, target: Target, options: FromParquetOptions = {}): Promise<Report> {
  return run("from_parquet", sources, target, options);
}
