/** The jobs that check records, and those that describe them. */

import { type JobOptions, outputOfJob, type ReadingOptions, type Report, run } from "./job.js";
import { read } from "./read.js";
import type { Sources } from "./sources.js";
import type { Target } from "./targets.js";

/** Checks every line, and goes past the bad ones. */
export function validate(sources: Sources, options: ReadingOptions = {}): Promise<Report> {
  return run("validate", sources, undefined, options);
}

export interface RepairOptions extends JobOptions {
  /** Closes the strings and brackets of a truncated record, instead of leaving it out. */
  closeTruncated?: boolean;
}

/**
 * Writes valid JSON Lines from damaged input. Each change is a warning, and each line left out an error. Without
 * `rejects`, such a line keeps a repair from replacing its own source.
 */
export function repair(sources: Sources, target: Target, options: RepairOptions = {}): Promise<Report> {
  return run("repair", sources, target, options);
}

/** The number of lines that are not blank, without parsing them; or of the records that fit `jsonSchema`. */
export async function count(sources: Sources, options: ReadingOptions = {}): Promise<number> {
  return Number((await outputOfJob("count", sources, options)).toString());
}

export interface StatsOptions extends ReadingOptions {
  /** The paths that are kept apart; 10,000 by default. */
  maxPaths?: number;
}

/** For each path in the records: how often it is there, its types, their ranges, and any few values. */
export async function stats(sources: Sources, options: StatsOptions = {}): Promise<Record<string, unknown>[]> {
  const paths: Record<string, unknown>[] = [];
  for await (const path of read(await outputOfJob("stats", sources, options))) paths.push(path);
  return paths;
}

export interface InferSchemaOptions extends ReadingOptions {
  /** Lists the values of each string that has few. */
  enums?: boolean;
}

/** A JSON Schema of draft 2020-12 that every record fits. */
export async function inferSchema(
  sources: Sources,
  options: InferSchemaOptions = {},
): Promise<Record<string, unknown>> {
  return JSON.parse((await outputOfJob("infer_schema", sources, options)).toString());
}
