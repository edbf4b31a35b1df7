package jsonl

// #include <jsonl.h>
import "C"

import (
	"context"
	"strconv"
	"strings"
)

// HeadOptions are those of [Head].
type HeadOptions struct {
	Records    int64 // How many to write. Zero is none.
	AllButLast bool  // Writes all but the last Records instead, and does not check those.
}

// Head writes the first records of all inputs together, and reads no further.
func Head(ctx context.Context, in Input, out Output, how HeadOptions, options ...Option) (Result, error) {
	j := newJob("head", C.jsonl_head, options)
	if how.AllButLast {
		j.setCount(C.JSONL_OPTION_ALL_BUT_LAST, "Records", how.Records)
	} else {
		j.setCount(C.JSONL_OPTION_RECORDS, "Records", how.Records)
	}
	return j.run(ctx, in, out)
}

// TailOptions are those of [Tail].
type TailOptions struct {
	Records int64 // How many to write. Zero is none.
	From    int64 // Starts at this record instead, counted from 1.
	Follow  bool  // Goes on with what is added to the files, through truncation and rotation, until the context ends.
	Retry   bool  // With Follow, waits for a file that cannot be opened, with a warning.
}

// Tail writes the last lines that are not blank, and checks only those. A plain file is read from its end.
func Tail(ctx context.Context, in Input, out Output, how TailOptions, options ...Option) (Result, error) {
	j := newJob("tail", C.jsonl_tail, options)
	j.setCount(C.JSONL_OPTION_RECORDS, "Records", how.Records)
	j.setNumber(C.JSONL_OPTION_FROM_RECORD, "From", how.From)
	j.setFlag(C.JSONL_OPTION_FOLLOW, how.Follow)
	j.setFlag(C.JSONL_OPTION_RETRY, how.Retry)
	return j.run(ctx, in, out)
}

// SliceOptions are those of [Slice]. Records count from 1, and both ends are included.
type SliceOptions struct {
	From int64 // By default, the first.
	To   int64 // By default, the last.
}

// Slice writes a range of records, and reads no further. The lines before them are counted, and not checked.
func Slice(ctx context.Context, in Input, out Output, how SliceOptions, options ...Option) (Result, error) {
	j := newJob("slice", C.jsonl_slice, options)
	j.setNumber(C.JSONL_OPTION_FROM_RECORD, "From", how.From)
	j.setNumber(C.JSONL_OPTION_TO_RECORD, "To", how.To)
	return j.run(ctx, in, out)
}

// SampleOptions are those of [Sample]. With neither, it writes no records.
type SampleOptions struct {
	Records  int64   // How many to pick.
	Fraction float64 // Or the probability, up to 1, with which each is kept.
}

// Sample writes records picked at random in one pass, in input order. See [Seed].
func Sample(ctx context.Context, in Input, out Output, how SampleOptions, options ...Option) (Result, error) {
	j := newJob("sample", C.jsonl_sample, options)
	if how.Fraction != 0 {
		j.setText(C.JSONL_OPTION_FRACTION, decimals(how.Fraction))
	}
	if how.Fraction == 0 || how.Records != 0 {
		j.setCount(C.JSONL_OPTION_RECORDS, "Records", how.Records)
	}
	return j.run(ctx, in, out)
}

// decimals is numbers as the text of an option.
func decimals(numbers ...float64) string {
	texts := make([]string, len(numbers))
	for index, number := range numbers {
		texts[index] = strconv.FormatFloat(number, 'g', -1, 64)
	}
	return strings.Join(texts, ",")
}
