/** What all jobs share: their options, and the report that they end in. */

import type { Diagnostic } from "./errors.js";
import { encodeOptions, type Options, Policy } from "./options.js";
import { inputsOf, type Sources } from "./sources.js";
import { type OutputOptions, outputOf, type Target } from "./targets.js";
import { Streams, Task } from "./task.js";

export interface ReadingOptions extends Options {
  /** Gets the bad lines, byte for byte, which are then skipped. */
  rejects?: Target;
  /** The bytes that a job such as `sort` holds; 1 GiB by default. The rest goes to `TMPDIR`. */
  memory?: number;
  /** The errors and the warnings that a report lists; 1,000 of each by default. */
  maxListed?: number;
}

export interface JobOptions extends ReadingOptions, OutputOptions {}

/** What was found. The counts are complete, and the lists are in input order. */
export interface Report {
  /** Whether no line was bad. */
  ok: boolean;
  lines: number;
  /** The lines that are not blank, good or bad. */
  records: number;
  invalid: number;
  /** The number of warnings. In a repair, each change is one. */
  warned: number;
  /** The valid records that the job has left out, such as duplicates. */
  dropped: number;
  errors: Diagnostic[];
  warnings: Diagnostic[];
}

/** @internal */
export async function run(name: string, sources: Sources, target: Target | undefined, given: object): Promise<Report> {
  type Given = JobOptions & { other?: Sources; duplicates?: Target };
  const { rejects, append, compression, other, duplicates, maxListed = 1000, ...options } = given as Given;
  // Of these, bad lines and warnings are the findings.
  const isCheck = name === "validate" || name === "repair";
  const streams = new Streams();
  const [policy, task] = streams.releasedOnFailure((): [Policy, Task] => {
    const inputs = inputsOf(sources, streams.sources, options.byteRange != null);
    if (other !== undefined && name !== "join") throw new TypeError('there is no option "other" here');
    if (duplicates && name !== "dedup") throw new TypeError('there is no option "duplicates" here');
    if (target === undefined && name !== "validate") throw new TypeError("the job needs a target");
    const onError = options.onError ?? (isCheck || rejects ? "skip" : "stop");
    const policy = new Policy(onError, options.onWarning ?? (isCheck ? () => {} : undefined));
    const hasHandler = typeof onError === "function" || options.onWarning !== undefined;
    const request = {
      name,
      options: encodeOptions({
        ...options,
        hasHandler,
        maxListed,
        maxWarnings: isCheck && !hasHandler ? maxListed : undefined,
      }),
      inputs,
      others: other === undefined ? [] : inputsOf(other, streams.sources),
      output: target === undefined ? undefined : outputOf(target, streams.drains, { append, compression }),
      rejects: rejects == null ? undefined : outputOf(rejects, streams.drains),
      duplicates: duplicates == null ? undefined : outputOf(duplicates, streams.drains),
    };
    return [policy, new Task(request, streams, { signal: options.signal })];
  });
  const listed: Record<Diagnostic["severity"], Diagnostic[]> = { error: [], warning: [] };
  try {
    for (;;) {
      const message = await task.next();
      if (message.type === "done") {
        const [lines, records, invalid, warned, dropped] = message.numbers;
        return {
          ok: invalid === 0,
          lines,
          records,
          invalid,
          warned,
          dropped,
          errors: listed.error,
          warnings: listed.warning,
        };
      }
      if (message.type !== "diagnostic") continue;
      const list = listed[message.diagnostic.severity];
      if (list.length < maxListed) list.push(message.diagnostic);
      await policy.report(message.diagnostic);
    }
  } catch (error) {
    await task.cancel(error);
    throw error;
  }
}

/** @internal Runs a job whose output is its answer. */
export async function outputOfJob(name: string, sources: Sources, options: object): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  await run(name, sources, new WritableStream<Uint8Array>({ write: (piece) => void pieces.push(piece) }), options);
  return Buffer.concat(pieces);
}
