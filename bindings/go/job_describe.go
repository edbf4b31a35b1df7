package jsonl

// #include <jsonl.h>
import "C"

import "context"

// StatsOptions are those of [Stats].
type StatsOptions struct {
	Table    bool // Writes a table for people instead of records.
	MaxPaths int  // The paths that it keeps apart; 10,000 by default.
}

// Stats writes a record for each path in the records: how often it is present, its types, their ranges and any
// few values.
func Stats(ctx context.Context, in Input, out Output, how StatsOptions, options ...Option) (Result, error) {
	j := newJob("stats", C.jsonl_stats, options)
	j.setFlag(C.JSONL_OPTION_REPORT, !how.Table)
	j.setNumber(C.JSONL_OPTION_MAX_PATHS, "MaxPaths", int64(how.MaxPaths))
	return j.run(ctx, in, out)
}

// InferSchemaOptions are those of [InferSchema].
type InferSchemaOptions struct {
	Enums bool // Lists the values of each string that has few.
}

// InferSchema writes a JSON Schema of draft 2020-12 that every record fits.
func InferSchema(ctx context.Context, in Input, out Output, how InferSchemaOptions, options ...Option) (Result, error) {
	j := newJob("schema", C.jsonl_infer_schema, options)
	j.setFlag(C.JSONL_OPTION_ENUMS, how.Enums)
	return j.run(ctx, in, out)
}
