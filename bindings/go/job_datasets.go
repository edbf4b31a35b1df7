package jsonl

// #include <jsonl.h>
import "C"

import "context"

// GroupOptions are those of [Group]. Its expressions, as those of the other jobs, are filters in jq's language.
type GroupOptions struct {
	By    []string // The expressions that make the key. Each may start with "NAME=".
	Where string   // Only the records for which this expression is true count.
	Of    []string // The expressions whose values are aggregated. Each may start with "NAME=".
	// "sum", "min", "max", "mean", "distinct", and percentiles such as "p99.9". The default is the first four.
	Aggregates []string
	Top        int64 // Writes only so many of the largest groups; by default, all.
	Table      bool  // Writes a table for people instead of records.
}

// Group writes a record for each distinct key: the key, "count" and the aggregates. The order is by count,
// falling, and then by key.
func Group(ctx context.Context, in Input, out Output, how GroupOptions, options ...Option) (Result, error) {
	j := newJob("group", C.jsonl_group, options)
	j.addTexts(C.JSONL_OPTION_BY, how.By...)
	j.setText(C.JSONL_OPTION_WHERE, how.Where)
	j.addTexts(C.JSONL_OPTION_OF, how.Of...)
	j.addTexts(C.JSONL_OPTION_AGGREGATES, how.Aggregates...)
	j.setNumber(C.JSONL_OPTION_TOP, "Top", how.Top)
	j.setFlag(C.JSONL_OPTION_TABLE, how.Table)
	return j.run(ctx, in, out)
}

// SortOptions are those of [Sort].
type SortOptions struct {
	By      []string // The expressions that make the key; by default, the whole record.
	Reverse bool     // Puts the largest key first.
	Merge   bool     // Merges sorted inputs as it reads them. A record out of order is a bad line of kind "order".
}

// Sort writes the records in the order of their keys. Those with equal keys keep their order.
func Sort(ctx context.Context, in Input, out Output, how SortOptions, options ...Option) (Result, error) {
	j := newJob("sort", C.jsonl_sort, options)
	j.addTexts(C.JSONL_OPTION_BY, how.By...)
	j.setFlag(C.JSONL_OPTION_REVERSE, how.Reverse)
	j.setFlag(C.JSONL_OPTION_MERGE, how.Merge)
	return j.run(ctx, in, out)
}

// DedupOptions are those of [Dedup].
type DedupOptions struct {
	By         []string // The expressions that make the key; by default, the whole record.
	KeepLast   bool     // Keeps the last record with each key instead of the first.
	Duplicates string   // The path of a file that gets the dropped records.
}

// Dedup writes one record for each key, in input order. Records whose key is null are all kept.
func Dedup(ctx context.Context, in Input, out Output, how DedupOptions, options ...Option) (Result, error) {
	j := newJob("dedup", C.jsonl_dedup, options)
	j.addTexts(C.JSONL_OPTION_BY, how.By...)
	if how.KeepLast {
		j.setText(C.JSONL_OPTION_KEEP, "last")
	}
	j.setText(C.JSONL_OPTION_DUPLICATES, how.Duplicates)
	return j.run(ctx, in, out)
}

// Shuffle writes the records in a random order. See [Seed].
func Shuffle(ctx context.Context, in Input, out Output, options ...Option) (Result, error) {
	return newJob("shuffle", C.jsonl_shuffle, options).run(ctx, in, out)
}

// JoinKeep says which records [Join] writes.
type JoinKeep string

// The records that [Join] can write.
const (
	KeepMatched   JoinKeep = "matched"   // Those with a match; the default.
	KeepAll       JoinKeep = "all"       // Those, and the others unchanged.
	KeepUnmatched JoinKeep = "unmatched" // Only the others.
)

// JoinOptions are those of [Join].
type JoinOptions struct {
	With   []string // The paths of the other records, which should be the fewer. "-" is standard input.
	On     []string // The expressions that make the key.
	WithOn []string // Those for the other records, if they differ.
	Keep   JoinKeep
}

// Join writes each record once for each match among the other records, with that one's members added, in
// input order.
func Join(ctx context.Context, in Input, out Output, how JoinOptions, options ...Option) (Result, error) {
	j := newJob("join", C.jsonl_join, options)
	j.addTexts(C.JSONL_OPTION_WITH, how.With...)
	j.addTexts(C.JSONL_OPTION_ON, how.On...)
	j.addTexts(C.JSONL_OPTION_WITH_ON, how.WithOn...)
	j.setText(C.JSONL_OPTION_KEEP, string(how.Keep))
	return j.run(ctx, in, out)
}
