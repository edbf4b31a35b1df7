package jsonl

// #include <jsonl.h>
import "C"

import "context"

// Normalize writes each record's own bytes, trimmed, in UTF-8 with LF.
func Normalize(ctx context.Context, in Input, out Output, options ...Option) (Result, error) {
	return newJob("normalize", C.jsonl_normalize, options).run(ctx, in, out)
}

// FormatOptions are the layout of the JSON that [Format], [ToJSON] and [Query] write. It is minified by default.
type FormatOptions struct {
	Pretty   bool // Puts each member and element on a line of its own. The output is then not JSON Lines.
	ASCII    bool // Escapes every character past ASCII.
	SortKeys bool // Orders members by their keys.
}

func (how FormatOptions) applyTo(j *job) {
	j.setFlag(C.JSONL_OPTION_PRETTY, how.Pretty)
	j.setFlag(C.JSONL_OPTION_ASCII, how.ASCII)
	j.setFlag(C.JSONL_OPTION_SORT_KEYS, how.SortKeys)
}

// Format writes each record in another layout. Its numbers stay as they are written.
func Format(ctx context.Context, in Input, out Output, how FormatOptions, options ...Option) (Result, error) {
	j := newJob("fmt", C.jsonl_fmt, options)
	how.applyTo(j)
	return j.run(ctx, in, out)
}

// ToJSONOptions are those of [ToJSON].
type ToJSONOptions struct {
	Format   FormatOptions
	Sequence bool // Writes an RFC 7464 sequence instead of an array.
}

// ToJSON writes the records as one JSON array.
func ToJSON(ctx context.Context, in Input, out Output, how ToJSONOptions, options ...Option) (Result, error) {
	j := newJob("to-json", C.jsonl_to_json, options)
	how.Format.applyTo(j)
	j.setFlag(C.JSONL_OPTION_SEQUENCE, how.Sequence)
	return j.run(ctx, in, out)
}
