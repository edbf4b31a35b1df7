package jsonl

// This file and input.go are all that touches C. They keep cgo's pointer rules thus:
//   - C keeps no Go pointer. Its callback knows the input by a cgo.Handle, which is an integer.
//   - The only Go memory that C sees is local variables that hold no Go pointer.
//   - No C memory leaves these files: a batch and an error are copied, and an io.Reader gets a Go buffer.

/*
#cgo pkg-config: jsonl
#include <jsonl.h>
#include <stdlib.h>

int jsonlGoRead(uintptr_t input, uint8_t *buffer, size_t capacity, size_t *len);

static int read_input(void *input, uint8_t *buffer, size_t capacity, size_t *len) {
	return jsonlGoRead((uintptr_t)input, buffer, capacity, len);
}

static jsonl_status add_input(jsonl_source *source, uintptr_t input, const char *name) {
	return jsonl_source_add_callback(source, read_input, (void *)input, name);
}
*/
import "C"

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"runtime/cgo"
	"slices"
	"strings"
	"sync"
	"syscall"
	"unsafe"
)

const (
	escapedBit = C.JSONL_TOKEN_ESCAPED
	opensBit   = C.JSONL_TOKEN_OPENS

	optionEncoding      = C.JSONL_OPTION_ENCODING
	optionFraming       = C.JSONL_OPTION_FRAMING
	optionPrefixKey     = C.JSONL_OPTION_PREFIX_KEY
	optionStrict        = C.JSONL_OPTION_STRICT
	optionObjectsOnly   = C.JSONL_OPTION_OBJECTS_ONLY
	optionMaxDepth      = C.JSONL_OPTION_MAX_DEPTH
	optionMaxRecordSize = C.JSONL_OPTION_MAX_RECORD_SIZE
	optionRangeStart    = C.JSONL_OPTION_RANGE_START
	optionSkipBadLines  = C.JSONL_OPTION_SKIP_BAD_LINES
	optionYieldSkipped  = C.JSONL_OPTION_YIELD_SKIPPED
	optionRangeEnd      = C.JSONL_OPTION_RANGE_END
)

type (
	token = C.jsonl_token
	place = C.jsonl_place
)

// Version is the version of the C library in use.
func Version() string { return C.GoString(C.jsonl_version()) }

// native owns the C handles of a Reader. Its lock keeps even a misused Reader from freeing them under a read.
type native struct {
	mutex       sync.Mutex
	reader      *C.jsonl_reader
	diagnostics *C.jsonl_diagnostics
	input       *input
	handle      cgo.Handle
	badLines    C.uint64_t
}

func newNative(config *settings, add func(*native, *C.jsonl_source, *C.char)) *native {
	source, options := C.jsonl_source_new(), C.jsonl_options_new()
	defer C.jsonl_source_free(source)
	defer C.jsonl_options_free(options)
	name := C.CString(config.name)
	defer C.free(unsafe.Pointer(name))

	// These cannot fail: the keys are the header's, and the text is UTF-8.
	for key, number := range config.numbers {
		C.jsonl_options_set(options, C.jsonl_option(key), C.uint64_t(number))
	}
	for key, text := range config.texts {
		if text != "" || key != optionEncoding {
			value := C.CString(strings.ToValidUTF8(text, "?"))
			C.jsonl_options_set_text(options, C.jsonl_option(key), value)
			C.free(unsafe.Pointer(value))
		}
	}
	n := &native{diagnostics: C.jsonl_diagnostics_new()}
	add(n, source, name)
	n.reader = C.jsonl_reader_new(source, options, n.diagnostics)
	return n
}

func nativeOfInput(in *input, config *settings) *native {
	return newNative(config, func(n *native, source *C.jsonl_source, name *C.char) {
		n.input, n.handle = in, cgo.NewHandle(in)
		C.add_input(source, C.uintptr_t(n.handle), name)
	})
}

func nativeOfFolder(path string, config *settings) *native {
	return newNative(config, func(_ *native, source *C.jsonl_source, _ *C.char) {
		text := C.CString(path)
		defer C.free(unsafe.Pointer(text))
		C.jsonl_source_add_path(source, text)
	})
}

// nativeOfFile reads a regular file through a copy of its descriptor.
func nativeOfFile(file *os.File, config *settings) (*native, error) {
	var failure error
	n := newNative(config, func(_ *native, source *C.jsonl_source, name *C.char) {
		if status, errno := C.jsonl_source_add_fd(source, C.int(file.Fd()), name); status != C.JSONL_OK {
			failure = &fs.PathError{Op: "open", Path: file.Name(), Err: cmp.Or(errno, fs.ErrInvalid)}
		}
		runtime.KeepAlive(file)
	})
	if failure != nil {
		n.free()
		return nil, failure
	}
	return n, nil
}

func (n *native) free() {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if n.reader == nil {
		return
	}
	C.jsonl_reader_free(n.reader)
	C.jsonl_diagnostics_free(n.diagnostics)
	if n.input != nil {
		n.handle.Delete()
	}
	n.reader, n.diagnostics, n.input = nil, nil, nil
}

// A badLine is one after which reading can go on.
type badLine struct {
	err       *Error
	isSkipped bool
}

// next returns the next batch, or a bad line, or what ended the input.
func (n *native) next(ctx context.Context) (*batch, *badLine, error) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if n.reader == nil {
		return nil, nil, fs.ErrClosed
	}
	if n.input != nil {
		n.input.ctx = ctx
		// The context may lead back to the Reader, which the handle must not keep alive.
		defer func() { n.input.ctx = nil }()
	}
	defer n.cancelWith(ctx)()

	var found *C.jsonl_tokens
	status := C.jsonl_reader_next_tokens(n.reader, &found)
	switch {
	case status == C.JSONL_OK:
		return &batch{
			name:   C.GoString(found.file),
			text:   strings.Clone(unsafe.String((*byte)(unsafe.Pointer(found.text)), found.text_len)),
			tokens: slices.Clone(unsafe.Slice(found.tokens, found.token_count)),
			places: slices.Clone(unsafe.Slice(found.places, found.record_count)),
		}, nil, nil
	case status == C.JSONL_END:
		return nil, nil, io.EOF
	case status == C.JSONL_ERROR_CANCELLED:
		return nil, nil, cmp.Or(ctx.Err(), context.Canceled)
	case status == C.JSONL_ERROR_IO && n.input != nil && n.input.err != nil:
		return nil, nil, n.input.failure()
	}
	err := errorOf(status, C.jsonl_reader_error(n.reader))
	if badLines := C.jsonl_reader_bad_lines(n.reader); badLines > n.badLines && isAboutData(status) {
		n.badLines = badLines
		return nil, &badLine{err.(*Error), status == C.JSONL_SKIPPED}, nil
	}
	return nil, nil, err
}

// refuse asks the library's policy about a record that does not fit its Go type.
func (n *native) refuse(err *Error) *badLine {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	var record C.jsonl_record
	var message C.char
	status := C.jsonl_reader_refuse(n.reader, &record, &message)
	n.badLines++
	return &badLine{err, status == C.JSONL_SKIPPED}
}

// cancelWith lets ctx interrupt the library, until the returned function has been called.
func (n *native) cancelWith(ctx context.Context) (release func()) {
	if ctx.Done() == nil {
		return func() {}
	}
	done := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		C.jsonl_diagnostics_cancel(n.diagnostics)
		close(done)
	})
	return func() {
		if !stop() {
			<-done
		}
	}
}

func isAboutData(status C.jsonl_status) bool {
	return status == C.JSONL_ERROR_DATA || status == C.JSONL_SKIPPED
}

func errorOf(status C.jsonl_status, from *C.jsonl_error) error {
	if from == nil {
		return errors.New(C.GoString(C.jsonl_status_text(status)))
	}
	message, file := C.GoString(from.message), C.GoString(from.file)
	switch {
	case isAboutData(status):
		return &Error{
			Kind: C.GoString(from.kind), Message: message, File: file,
			Line: int64(from.line), Column: int64(from.column), Offset: int64(from.offset),
			Text: strings.Clone(unsafe.String((*byte)(from.bytes), from.bytes_len)),
		}
	case from.os_error != 0:
		return &fs.PathError{Op: "read", Path: file, Err: syscall.Errno(from.os_error)}
	case file != "":
		return &fs.PathError{Op: "read", Path: file, Err: errors.New(message)}
	}
	return errors.New(message)
}
