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
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("error[%s]: %s", e.Kind, e.Message)
	}
	return fmt.Sprintf("%s:%d:%d: error[%s]: %s", e.File, e.Line, e.Column, e.Kind, e.Message)
}

func (e *Error) Unwrap() error { return e.Err }
