package jsonl

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"slices"
	"unicode/utf8"
)

const (
	writerBufferSize = 64 << 10
	// The deepest nesting that a reader takes by default.
	defaultMaxDepth = 1024
)

// A Writer writes records that are always valid. A record that is refused is an [*Error] and leaves no trace,
// and writing can go on. A failure of the output is returned from then on. Call [Writer.Flush] at the end.
//
// It is for one goroutine at a time.
type Writer struct {
	output  io.Writer
	buffer  bytes.Buffer
	record  bytes.Buffer
	encoder *json.Encoder
	err     error
}

// NewWriter writes to output, in pieces of whole records.
func NewWriter(output io.Writer) *Writer {
	w := &Writer{output: output}
	w.encoder = json.NewEncoder(&w.record)
	w.encoder.SetEscapeHTML(false)
	return w
}

// Write writes one record, by the rules of [encoding/json.Marshal], but refuses a string that is not UTF-8
// instead of changing it. A [Value] or a [Record] keeps its numbers, escapes and key order.
func (w *Writer) Write(record any) error {
	if w.err != nil {
		return w.err
	}
	w.record.Reset()
	if err := w.encoder.Encode(record); err != nil {
		return refusal(err)
	}
	line := w.record.Bytes()
	mayBeChanged := bytes.Contains(line, []byte(`\ufffd`)) || bytes.ContainsRune(line, utf8.RuneError)
	if !utf8.Valid(line) || (mayBeChanged && hasInvalidString(reflect.ValueOf(record))) {
		return &Error{Kind: "invalid-utf8", Message: "a string or key to write is not UTF-8"}
	}
	if isTooDeep(line) {
		return &Error{Kind: "depth", Message: "nested deeper than 1024 levels"}
	}
	if w.buffer.Write(line); w.buffer.Len() >= writerBufferSize {
		w.drain()
	}
	return w.err
}

// WriteRaw checks that text is one JSON value, and writes it on one line.
func (w *Writer) WriteRaw(text []byte) error {
	// Not nil, which would stand for null.
	return w.Write(append(json.RawMessage{}, text...))
}

// Flush hands the records so far to the output, and flushes that too if it has a Flush method, as an HTTP
// response or a compressor does.
func (w *Writer) Flush() error {
	if w.drain(); w.err != nil {
		return w.err
	}
	switch output := w.output.(type) {
	case interface{ Flush() error }:
		w.err = output.Flush()
	case interface{ Flush() }:
		output.Flush()
	}
	return w.err
}

func (w *Writer) drain() {
	if w.err == nil {
		_, w.err = w.buffer.WriteTo(w.output)
	}
}

func refusal(cause error) *Error {
	err := &Error{Kind: "type", Message: cause.Error(), Err: cause}
	var syntax *json.SyntaxError
	var unsupported *json.UnsupportedValueError
	if errors.As(cause, &syntax) {
		err.Kind, err.Message = "syntax", syntax.Error()
	} else if errors.As(cause, &unsupported) && unsupported.Value.CanFloat() {
		err.Kind = "non-finite"
	}
	return err
}

func isTooDeep(line []byte) bool {
	depth, inString := 0, false
	for at := 0; len(line) > 2*defaultMaxDepth && at < len(line) && depth <= defaultMaxDepth; at++ {
		switch character := line[at]; {
		case character == '\\':
			at++
		case character == '"':
			inString = !inString
		case inString:
		case character == '[' || character == '{':
			depth++
		case character == ']' || character == '}':
			depth--
		}
	}
	return depth > defaultMaxDepth
}

// hasInvalidString looks where encoding/json has just looked, so it meets no cycle.
func hasInvalidString(v reflect.Value) bool {
	if !v.IsValid() || marshalsItself(v) {
		return false
	}
	switch v.Kind() {
	case reflect.String:
		return !utf8.ValidString(v.String())
	case reflect.Pointer, reflect.Interface:
		return hasInvalidString(v.Elem())
	case reflect.Slice, reflect.Array, reflect.Map:
		for key, item := range v.Seq2() {
			if (key.Kind() == reflect.String && !utf8.ValidString(key.String())) || hasInvalidString(item) {
				return true
			}
		}
	case reflect.Struct:
		return slices.ContainsFunc(fieldsOf(v.Type()), func(f field) bool {
			item, err := v.FieldByIndexErr(f.path)
			return err == nil && hasInvalidString(item)
		})
	}
	return false
}

func marshalsItself(v reflect.Value) bool {
	if v.CanAddr() && v.Kind() != reflect.Pointer && v.Kind() != reflect.Interface {
		v = v.Addr()
	}
	return v.Type().Implements(reflect.TypeFor[json.Marshaler]()) ||
		v.Type().Implements(reflect.TypeFor[encoding.TextMarshaler]())
}
