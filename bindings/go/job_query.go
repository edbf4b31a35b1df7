package jsonl

// #include <jsonl.h>
import "C"

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unsafe"
)

// QueryOptions are those of [Query].
type QueryOptions struct {
	Filter     string            // In jq's language; "." by default.
	Variables  map[string]any    // Each is $NAME to the filter, as [Writer.Write] would write it.
	Arguments  []any             // $ARGS.positional.
	SlurpFiles map[string]string // By name, paths of files whose JSON values are $NAME, as an array.
	RawFiles   map[string]string // By name, paths of files whose text is $NAME.

	// The folders in which modules are looked for, after the current one. Without any, a filter can import
	// nothing. With one, it can read any .jq or .json file.
	LibraryPaths []string
	FilterFile   string // The file that Filter was read from, to which a "search" in its imports is relative.

	NullInput bool // Runs the filter once, on null. It reads the records with input and inputs.
	Slurp     bool // Runs the filter once, on an array of all records.
	RawInput  bool // Gives the filter each line as a string; with Slurp, all text as one.

	Format     FormatOptions
	Indent     int  // Indents by 1 to 7 spaces.
	Tab        bool // Indents by tabs.
	RawOutput  bool // Writes a result that is a string as its text.
	JoinOutput bool // As RawOutput, with no LF after a result.
	RawOutput0 bool // As RawOutput, with a NUL after each result.
	Unbuffered bool // Runs on one thread, and writes each result at once.

	MaxMessages int // The bytes to keep in [QueryResult.Messages]; 64 KiB by default.
}

// A QueryResult is the [Result] of [Query].
type QueryResult struct {
	Result
	Results    int64  // The results that were written, if the job succeeded.
	LastIsTrue bool   // The last of those is neither false nor null.
	Messages   string // The end of what debug, stderr and halt_error said. Nothing goes to standard error.
}

// A HaltError says that a filter called halt_error. What it said is in [QueryResult.Messages].
type HaltError struct {
	Code int // The exit code that it asked for.
}

func (e *HaltError) Error() string { return fmt.Sprintf("the filter halted with code %d", e.Code) }

// Query writes the results of a filter on each record, in order. A filter that does not compile is a
// [*UsageError], and a record on which it fails is a bad line of kind "filter".
func Query(ctx context.Context, in Input, out Output, how QueryOptions, options ...Option) (QueryResult, error) {
	j := newJob("query", C.jsonl_query, options)
	j.setText(C.JSONL_OPTION_FILTER, how.Filter)
	j.setText(C.JSONL_OPTION_FILTER_FILE, how.FilterFile)
	j.addTexts(C.JSONL_OPTION_LIBRARY_PATH, how.LibraryPaths...)
	how.addVariablesTo(j)
	j.setFlag(C.JSONL_OPTION_NULL_INPUT, how.NullInput)
	j.setFlag(C.JSONL_OPTION_SLURP, how.Slurp)
	j.setFlag(C.JSONL_OPTION_RAW_INPUT, how.RawInput)
	how.Format.applyTo(j)
	j.setNumber(C.JSONL_OPTION_INDENT, "Indent", int64(how.Indent))
	j.setFlag(C.JSONL_OPTION_TAB, how.Tab)
	j.setFlag(C.JSONL_OPTION_RAW_OUTPUT, how.RawOutput)
	j.setFlag(C.JSONL_OPTION_JOIN_OUTPUT, how.JoinOutput)
	j.setFlag(C.JSONL_OPTION_RAW_OUTPUT0, how.RawOutput0)
	j.setFlag(C.JSONL_OPTION_UNBUFFERED, how.Unbuffered)
	j.setNumber(C.JSONL_OPTION_KEEP_MESSAGES, "MaxMessages", int64(cmp.Or(how.MaxMessages, 64<<10)))

	var result QueryResult
	j.finish = func(h *handles, status C.jsonl_status, err error) error {
		result.Results, result.LastIsTrue = h.count(C.JSONL_COUNT_RESULTS), h.count(C.JSONL_COUNT_LAST_RESULT_TRUE) == 1
		var messages C.jsonl_text
		C.jsonl_diagnostics_messages(h.diagnostics, &messages)
		result.Messages = strings.Clone(unsafe.String((*byte)(unsafe.Pointer(messages.data)), messages.len))
		if status == C.JSONL_ERROR_HALTED {
			return &HaltError{int(h.count(C.JSONL_COUNT_HALT_CODE))}
		}
		return err
	}
	var err error
	result.Result, err = j.run(ctx, in, out)
	return result, err
}

func (how QueryOptions) addVariablesTo(j *job) {
	encode := func(name string, value any) string {
		text, err := appendAny(nil, value, nesting{})
		if err != nil {
			j.fail("%s is not JSON: %s", name, err.withPathInMessage().Message)
		}
		return string(text)
	}
	add := func(key C.jsonl_option, name, value string) {
		if strings.Contains(name, "=") {
			j.fail("%q is not the name of a variable", name)
		}
		j.addTexts(key, name+"="+value)
	}
	for _, name := range slices.Sorted(maps.Keys(how.Variables)) {
		add(C.JSONL_OPTION_ARG_JSON, name, encode("$"+name, how.Variables[name]))
	}
	for _, name := range slices.Sorted(maps.Keys(how.SlurpFiles)) {
		add(C.JSONL_OPTION_SLURP_FILE, name, how.SlurpFiles[name])
	}
	for _, name := range slices.Sorted(maps.Keys(how.RawFiles)) {
		add(C.JSONL_OPTION_RAW_FILE, name, how.RawFiles[name])
	}
	for index, argument := range how.Arguments {
		add(C.JSONL_OPTION_POSITIONAL, "json", encode(fmt.Sprintf("Arguments[%d]", index), argument))
	}
}
