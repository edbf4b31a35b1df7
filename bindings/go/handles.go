package jsonl

// The files that touch C keep cgo's pointer rules thus:
//   - A callback knows its Go side by a cgo.Handle, which is an integer.
//   - The only Go memory that C keeps is a job's input slice, which is pinned. Any other holds no Go pointer.
//   - No C memory reaches the caller: batches and errors are copied, and streams get Go buffers.

/*
#cgo pkg-config: jsonl
#include <jsonl.h>
#include <stdlib.h>

int jsonlGoRead(uintptr_t input, uint8_t *buffer, size_t capacity, size_t *len);
int jsonlGoWrite(uintptr_t output, uint8_t *data, size_t len);
void jsonlGoDiagnostic(uintptr_t listener, jsonl_error *error);
void jsonlGoProgress(uintptr_t listener, uint64_t done, uint64_t total);

static int read_input(void *input, uint8_t *buffer, size_t capacity, size_t *len) {
	return jsonlGoRead((uintptr_t)input, buffer, capacity, len);
}

static int write_output(void *output, const uint8_t *data, size_t len) {
	return jsonlGoWrite((uintptr_t)output, (uint8_t *)data, len);
}

static int on_diagnostic(void *listener, const jsonl_error *error) {
	jsonlGoDiagnostic((uintptr_t)listener, (jsonl_error *)error);
	return 0;
}

static int on_progress(void *listener, uint64_t done, uint64_t total) {
	jsonlGoProgress((uintptr_t)listener, done, total);
	return 0;
}

static void add_input(jsonl_source *source, uintptr_t input, const char *name) {
	jsonl_source_add_callback(source, read_input, (void *)input, name);
}

static void set_output(jsonl_sink *sink, uintptr_t output) {
	jsonl_sink_set_callback(sink, write_output, (void *)output);
}

static void set_listener(jsonl_diagnostics *diagnostics, uintptr_t listener, bool wants_progress) {
	jsonl_diagnostics_set_callback(diagnostics, on_diagnostic, (void *)listener);
	jsonl_diagnostics_set_progress(diagnostics, wants_progress ? on_progress : NULL, (void *)listener);
}
*/
import "C"

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"runtime"
	"runtime/cgo"
	"strings"
	"syscall"
	"unsafe"
)

// Version is the version of the C library in use.
func Version() string { return C.GoString(C.jsonl_version()) }

// handles owns the arguments of a reader or a job, and the Go sides of their callbacks.
type handles struct {
	source      *C.jsonl_source
	options     *C.jsonl_options
	diagnostics *C.jsonl_diagnostics
	sinks       []*C.jsonl_sink
	listener    listener
	inputs      []*input
	outputs     []*output
	callbacks   []cgo.Handle
	pinner      runtime.Pinner
	// err is about the first argument that the library could not be given.
	err error
}

func newHandles(config *settings, to listener) *handles {
	h := &handles{
		source: C.jsonl_source_new(), options: C.jsonl_options_new(), diagnostics: C.jsonl_diagnostics_new(),
		listener: to, err: config.err,
	}
	for key, number := range config.numbers {
		h.check(C.jsonl_options_set(h.options, key, C.uint64_t(number)), "the C library is too old for an option")
	}
	for key, texts := range config.texts {
		for _, text := range texts {
			h.withText(text, "UTF-8", func(text *C.char) C.jsonl_status {
				return C.jsonl_options_set_text(h.options, key, text)
			})
		}
	}
	C.set_listener(h.diagnostics, h.callback(to), config.onProgress != nil)
	C.jsonl_diagnostics_set_rejects(h.diagnostics, h.newSink(config.rejects))
	return h
}

func (h *handles) free() {
	C.jsonl_source_free(h.source)
	C.jsonl_options_free(h.options)
	C.jsonl_diagnostics_free(h.diagnostics)
	for _, sink := range h.sinks {
		C.jsonl_sink_free(sink)
	}
	for _, callback := range h.callbacks {
		callback.Delete()
	}
	h.pinner.Unpin()
}

func (h *handles) callback(value any) C.uintptr_t {
	handle := cgo.NewHandle(value)
	h.callbacks = append(h.callbacks, handle)
	return C.uintptr_t(handle)
}

func (h *handles) check(status C.jsonl_status, format string, arguments ...any) {
	if status != C.JSONL_OK && h.err == nil {
		h.err = usageError(format, arguments...)
	}
}

// withText lends text to a call, which fails if it is not what was expected.
func (h *handles) withText(text, expected string, call func(*C.char) C.jsonl_status) {
	if strings.Contains(text, "\x00") {
		h.check(C.JSONL_ERROR_ARGUMENT, "%.80q has a NUL, which no option or path may", text)
		return
	}
	lent := C.CString(text)
	defer C.free(unsafe.Pointer(lent))
	h.check(call(lent), "%.80q is not %s", text, expected)
}

// withName lends an input's name, which only appears in messages.
func withName(name string, call func(*C.char)) {
	lent := C.CString(name)
	defer C.free(unsafe.Pointer(lent))
	call(lent)
}

func (h *handles) addPath(path string) {
	h.withText(path, "a path", func(path *C.char) C.jsonl_status { return C.jsonl_source_add_path(h.source, path) })
}

func (h *handles) addInput(in *input, name string) {
	h.inputs = append(h.inputs, in)
	withName(name, func(name *C.char) { C.add_input(h.source, h.callback(in), name) })
}

func (h *handles) addBytes(data []byte, name string) {
	if len(data) == 0 {
		// The library takes no NULL.
		data = make([]byte, 0, 1)
	}
	start := unsafe.Pointer(unsafe.SliceData(data))
	h.pinner.Pin(start)
	withName(name, func(name *C.char) { C.jsonl_source_add_buffer(h.source, start, C.size_t(len(data)), name) })
}

// newSink is nil for the zero Output.
func (h *handles) newSink(to Output) *C.jsonl_sink {
	if !to.exists() {
		return nil
	}
	sink := C.jsonl_sink_new()
	h.sinks = append(h.sinks, sink)
	switch to.kind {
	case replacedFile:
		h.withText(to.path, "a path", func(path *C.char) C.jsonl_status { return C.jsonl_sink_set_path(sink, path) })
	case appendedFile:
		h.withText(to.path, "a path", func(path *C.char) C.jsonl_status { return C.jsonl_sink_set_append(sink, path) })
	case outputStream:
		if to.stream == nil {
			h.check(C.JSONL_ERROR_ARGUMENT, "the stream of an output is nil")
		}
		out := &output{stream: to.stream, listener: h.listener}
		h.outputs = append(h.outputs, out)
		C.set_output(sink, h.callback(out))
	}
	if to.compression != "" {
		h.withText(string(to.compression), "a known compression", func(name *C.char) C.jsonl_status {
			return C.jsonl_sink_set_compression(sink, name)
		})
	}
	return sink
}

func (h *handles) cancel() { C.jsonl_diagnostics_cancel(h.diagnostics) }

// cancelWith lets ctx interrupt the library, until the returned function has been called.
func (h *handles) cancelWith(ctx context.Context) (release func()) {
	if ctx.Done() == nil {
		return func() {}
	}
	done := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		h.cancel()
		close(done)
	})
	return func() {
		if !stop() {
			<-done
		}
	}
}

// failure is the error of a call. A stream's own error stands for the one that the library made of it.
func (h *handles) failure(ctx context.Context, operation string, status C.jsonl_status, from *C.jsonl_error) error {
	if status == C.JSONL_ERROR_CANCELLED {
		return cmp.Or(ctx.Err(), context.Canceled)
	}
	if status == C.JSONL_ERROR_IO {
		for _, in := range h.inputs {
			if err := in.failure(); err != nil {
				return err
			}
		}
		for _, out := range h.outputs {
			if err := out.failure(); err != nil {
				return err
			}
		}
	}
	return errorOf(operation, status, from)
}

func isAboutData(status C.jsonl_status) bool {
	return status == C.JSONL_ERROR_DATA || status == C.JSONL_SKIPPED
}

func errorOf(operation string, status C.jsonl_status, from *C.jsonl_error) error {
	if status == C.JSONL_END {
		return io.EOF
	}
	if from == nil {
		return errors.New(C.GoString(C.jsonl_status_text(status)))
	}
	if isAboutData(status) {
		return dataError(from)
	}
	message, file := C.GoString(from.message), C.GoString(from.file)
	switch {
	case status == C.JSONL_ERROR_USAGE:
		return &UsageError{message}
	case from.os_error != 0:
		return &fs.PathError{Op: operation, Path: file, Err: syscall.Errno(from.os_error)}
	case file != "":
		return &fs.PathError{Op: operation, Path: file, Err: errors.New(message)}
	}
	return errors.New(message)
}

func dataError(from *C.jsonl_error) *Error {
	return &Error{
		Kind: C.GoString(from.kind), Message: C.GoString(from.message), File: C.GoString(from.file),
		Line: int64(from.line), Column: int64(from.column), Offset: int64(from.offset),
		Text: strings.Clone(unsafe.String((*byte)(from.bytes), from.bytes_len)),
	}
}
