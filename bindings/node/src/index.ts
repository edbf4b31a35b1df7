/** Read, check, repair, query and write JSON Lines. */

export { DataError, DataWarning, type Diagnostic } from "./errors.js";
export type { EncodeOptions } from "./encode.js";
export type { JobOptions, ReadingOptions, Report } from "./job.js";
export * from "./jobs-check.js";
export * from "./jobs-convert.js";
export * from "./jobs-datasets.js";
export type { Limits, OnError, Options } from "./options.js";
export { read, Reader, type ReadOptions } from "./read.js";
export type { Source, Sources } from "./sources.js";
export type { Compression, OutputOptions, Target } from "./targets.js";
export { parse, type ParseOptions, stringify, stringify as serialize, type StringifyOptions } from "./transforms.js";
export { write, type WriteOptions, Writer } from "./write.js";
