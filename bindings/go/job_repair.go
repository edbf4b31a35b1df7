package jsonl

// #include <jsonl.h>
import "C"

import "context"

// RepairOptions are those of [Repair].
type RepairOptions struct {
	CloseTruncated bool // Closes the strings and brackets of a truncated record, instead of refusing it.
}

// Repair writes valid JSON Lines from damaged input. Each change is a warning. What cannot be repaired is a bad
// line, and the error then matches [ErrBadLines]. But without [Rejects] or [SkipBadLines], a file that exists is
// not replaced by less than all of the input, and the error says that.
func Repair(ctx context.Context, in Input, out Output, how RepairOptions, options ...Option) (Result, error) {
	j := newJob("repair", C.jsonl_repair, options)
	j.setFlag(C.JSONL_OPTION_CLOSE_TRUNCATED, how.CloseTruncated)
	return j.run(ctx, in, out)
}

// FromJSONOptions are those of [FromJSON].
type FromJSONOptions struct {
	KeepArrays bool   // Writes a top-level array as one record.
	At         string // A JSON Pointer, such as "/data/items", to the value to convert in each document.
}

// FromJSON writes a record for each element of a top-level array, each of several concatenated values, or each
// item of an RFC 7464 sequence.
func FromJSON(ctx context.Context, in Input, out Output, how FromJSONOptions, options ...Option) (Result, error) {
	j := newJob("from-json", C.jsonl_from_json, options)
	j.setFlag(C.JSONL_OPTION_KEEP_ARRAYS, how.KeepArrays)
	j.setText(C.JSONL_OPTION_AT, how.At)
	return j.run(ctx, in, out)
}
