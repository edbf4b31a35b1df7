package jsonl

// #include <jsonl.h>
import "C"

import (
	"context"
	"strings"
)

// SplitOptions are those of [Split]. They need one way to divide: Records, Bytes or both; Parts; or Ratio, By
// or both.
type SplitOptions struct {
	Records int64     // At most so many records in each file.
	Bytes   int64     // At most so many bytes in each file, but at least one record.
	Parts   int       // So many files, with equal shares of the records.
	Ratio   []float64 // A file for each share, such as {90, 10}, with records picked at random. See [Seed].
	By      []string  // A file for each key of these expressions; or with Ratio, equal keys share a file.

	Prefix    string // The path of the files up to their number or key; "part-" by default.
	Suffix    string // What follows that, which also chooses the compression; ".jsonl" by default.
	Overwrite bool   // Files that exist may be replaced.
	Unit      int64  // Keeps each so many consecutive records together.
	MaxFiles  int    // The most files that By may make; 10,000 by default.
}

// A SplitResult is the [Result] of [Split].
type SplitResult struct {
	Result
	Files []string // The paths of the files that are complete.
}

// Split writes the records to several files.
func Split(ctx context.Context, in Input, how SplitOptions, options ...Option) (SplitResult, error) {
	j := newJob("split", C.jsonl_split, options)
	j.setNumber(C.JSONL_OPTION_SPLIT_RECORDS, "Records", how.Records)
	j.setNumber(C.JSONL_OPTION_SPLIT_BYTES, "Bytes", how.Bytes)
	j.setNumber(C.JSONL_OPTION_SPLIT_PARTS, "Parts", int64(how.Parts))
	j.setText(C.JSONL_OPTION_SPLIT_RATIO, decimals(how.Ratio...))
	j.addTexts(C.JSONL_OPTION_BY, how.By...)
	j.setText(C.JSONL_OPTION_SPLIT_PREFIX, how.Prefix)
	j.setText(C.JSONL_OPTION_SPLIT_SUFFIX, how.Suffix)
	j.setFlag(C.JSONL_OPTION_OVERWRITE, how.Overwrite)
	j.setNumber(C.JSONL_OPTION_SPLIT_UNIT, "Unit", how.Unit)
	j.setNumber(C.JSONL_OPTION_SPLIT_MAX_FILES, "MaxFiles", int64(how.MaxFiles))
	if strings.Contains(how.Prefix+how.Suffix, "\n") {
		// The library gives the paths as lines.
		j.fail("Prefix and Suffix cannot have a line end")
	}
	var names strings.Builder
	counts, err := j.run(ctx, in, OutputStream(&names))
	result := SplitResult{Result: counts}
	for name := range strings.Lines(names.String()) {
		result.Files = append(result.Files, strings.TrimSuffix(name, "\n"))
	}
	return result, err
}
