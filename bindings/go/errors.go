//go:build cgo

package jsonl

import (
	"errors"
	"fmt"
)

// The causes for which a getter has no result. Match them with [errors.Is].
var (
	ErrMissing = errors.New("the value is missing")
	ErrType    = errors.New("the value has another type")
	ErrRange   = errors.New("the number is out of range for this type")
)

// ErrBadLines is the cause of the [*Error] of a job that ran to its end and completed its output, but found bad
// lines, as [Validate] and [Repair] can. That error describes the first of them.
var ErrBadLines = errors.New("the input has bad lines")

// Error is a fault in the data: a bad line, a damaged compressed stream, a value that does not fit its Go
// type, or a record that cannot be written. Match it with [errors.As].
type Error struct {
	Kind    string // A stable name, such as "truncated" or "type".
	Message string // The likely cause and, where there is one, the remedy.
	File    string // The input's name.
	Line    int64  // The physical line, from 1; or 0 if the error has no place.
	Column  int64  // In characters, from 1.
	Offset  int64  // In bytes from 0, after decompression and transcoding.
	Text    string // The line without its LF, or the start of a line past the size limit.
	Err     error  // The cause, where that is a Go error.
	Path    string // The JSON Pointer, from its record, of a value that does not fit or cannot be written.
}

func (e *Error) Error() string {
	return fmt.Sprintf("%serror[%s]: %s", placePrefix(e.File, e.Line, e.Column), e.Kind, e.Message)
}

func placePrefix(file string, line, column int64) string {
	switch {
	case line > 0:
		return fmt.Sprintf("%s:%d:%d: ", file, line, column)
	case file != "":
		return file + ": "
	}
	return ""
}

func (e *Error) Unwrap() error { return e.Err }

// A UsageError says that the options cannot work, by themselves or on this input.
type UsageError struct {
	Message string
}

func (e *UsageError) Error() string { return e.Message }

func usageError(format string, arguments ...any) error {
	return &UsageError{fmt.Sprintf(format, arguments...)}
}

// A Warning says that something was dropped, rewritten or guessed. The work goes on.
type Warning struct {
	Kind    string // A stable name, such as "dropped".
	Message string
	File    string // The name of the input or output, or empty.
	Line    int64  // The physical line, from 1; or 0 if the warning has no place.
	Column  int64  // In characters, from 1.
	Offset  int64  // In bytes from 0, after decompression and transcoding.
}

func (w Warning) String() string {
	return fmt.Sprintf("%swarning[%s]: %s", placePrefix(w.File, w.Line, w.Column), w.Kind, w.Message)
}

// keepWarning keeps only the first, since there may be one for each line.
func keepWarning(kept []Warning, warning Warning) []Warning {
	if len(kept) == 100 {
		return kept
	}
	return append(kept, warning)
}
