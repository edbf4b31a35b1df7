//go:build cgo

package jsonl

import (
	"io"
	"reflect"
)

const writerBufferSize = 64 << 10

// A Writer writes records that are always valid. A record that is refused is an [*Error] and leaves no trace,
// and writing can go on. A failure of the output is returned from then on. Call [Writer.Flush] at the end.
//
// It is for one goroutine at a time.
type Writer struct {
	output io.Writer
	// buffer has whole records. The next is built in its spare capacity, so a refused one leaves no trace.
	buffer []byte
	err    error
	// Records tend to have one type, which spares the lookup of its encoder.
	lastType    reflect.Type
	lastEncoder encoder
}

// NewWriter writes to output, in pieces of whole records.
func NewWriter(output io.Writer) *Writer { return &Writer{output: output} }

// Write writes one record, by the rules of [encoding/json.Marshal], but refuses a string that is not UTF-8
// instead of changing it. A [Value] or a [Record] keeps its numbers, escapes and key order.
func (w *Writer) Write(record any) error {
	if w.err != nil {
		return w.err
	}
	if record == nil {
		return w.endRecord(append(w.buffer, "null"...), nil)
	}
	if t := reflect.TypeOf(record); t != w.lastType {
		w.lastType, w.lastEncoder = t, encoderOf(t)
	}
	return w.endRecord(w.lastEncoder(w.buffer, reflect.ValueOf(record), nesting{}))
}

// WriteRaw checks that text is one JSON value, and writes it on one line. A fault has the kind that a [Strict]
// reader gives it, and its Offset in text.
func (w *Writer) WriteRaw(text []byte) error {
	if w.err != nil {
		return w.err
	}
	if err := checkValue(text); err != nil {
		return err
	}
	buffer, refused := appendCompact(w.buffer, text, nesting{})
	return w.endRecord(buffer, refused)
}

func (w *Writer) endRecord(buffer []byte, refused *Error) error {
	if refused != nil {
		return refused.withPathInMessage()
	}
	if w.buffer = append(buffer, '\n'); len(w.buffer) >= writerBufferSize {
		w.drain()
	}
	return w.err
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
	if w.err == nil && len(w.buffer) > 0 {
		w.err = writeAll(w.output, w.buffer)
		w.buffer = w.buffer[:0]
	}
}

func writeAll(output io.Writer, data []byte) error {
	written, err := output.Write(data)
	if err == nil && written != len(data) {
		return io.ErrShortWrite
	}
	return err
}
