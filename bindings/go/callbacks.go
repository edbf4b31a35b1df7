package jsonl

// #include <errno.h>
// #include <jsonl.h>
import "C"

import (
	"io"
	"runtime/cgo"
	"unsafe"
)

// A listener takes what the library has to say. Its methods run inside a call of the library, which a panic
// must not unwind, so they pass the caller's own functions on to a safe place.
type listener interface {
	warning(Warning)
	// badLine copies what it wants of the line, which lasts for the call.
	badLine(*C.jsonl_error)
	progress(done, total int64)
	// await runs a write to one of the caller's streams, unless the caller has gone.
	await(write func())
}

//export jsonlGoDiagnostic
func jsonlGoDiagnostic(handle C.uintptr_t, from *C.jsonl_error) {
	to := cgo.Handle(handle).Value().(listener)
	if from.code != C.JSONL_OK {
		to.badLine(from)
		return
	}
	to.warning(Warning{
		Kind: C.GoString(from.kind), Message: C.GoString(from.message), File: C.GoString(from.file),
		Line: int64(from.line), Column: int64(from.column), Offset: int64(from.offset),
	})
}

//export jsonlGoProgress
func jsonlGoProgress(handle C.uintptr_t, done, total C.uint64_t) {
	cgo.Handle(handle).Value().(listener).progress(int64(done), int64(total))
}

const mostPerWrite = 1 << 20

// output passes what the library writes to a stream.
type output struct {
	stream   io.Writer
	listener listener
	buffer   []byte
	err      error
	panicked any
}

//export jsonlGoWrite
func jsonlGoWrite(handle C.uintptr_t, data *C.uint8_t, length C.size_t) C.int {
	out := cgo.Handle(handle).Value().(*output)
	for rest := unsafe.Slice((*byte)(data), length); len(rest) > 0 && out.err == nil; rest = rest[len(out.buffer):] {
		out.buffer = append(out.buffer[:0], rest[:min(len(rest), mostPerWrite)]...)
		out.err = errAbandoned
		out.listener.await(out.write)
	}
	if out.err != nil {
		return C.EIO
	}
	return 0
}

func (out *output) write() {
	defer func() { out.panicked = recover() }()
	out.err = writeAll(out.stream, out.buffer)
}

// failure is the stream's error, or nil. If that was a panic, the panic goes on from here.
func (out *output) failure() error {
	if out.panicked != nil {
		panic(out.panicked)
	}
	return out.err
}
