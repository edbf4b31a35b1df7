package jsonl

// #include <jsonl.h>
import "C"

import "context"

// ValidateOptions are those of [Validate].
type ValidateOptions struct {
	Report Output // Gets a record for each bad line and warning, instead of the callbacks and [Result.Warnings].
}

// Validate checks every line. If any is bad, the error is an [*Error] that matches [ErrBadLines].
// [OnBadLine] gets each one.
func Validate(ctx context.Context, in Input, how ValidateOptions, options ...Option) (Result, error) {
	j := newJob("validate", C.jsonl_validate, options)
	j.isOutputOptional = true
	j.setFlag(C.JSONL_OPTION_REPORT, how.Report.exists())
	return j.run(ctx, in, how.Report)
}

// Count counts the lines that are not blank, as [Result.Records], without parsing them.
func Count(ctx context.Context, in Input, options ...Option) (Result, error) {
	j := newJob("count", C.jsonl_count, options)
	j.isOutputOptional = true
	return j.run(ctx, in, Output{})
}
