package jsonl

// #include <errno.h>
// #include <stdint.h>
import "C"

import (
	"context"
	"errors"
	"io"
	"runtime/cgo"
	"time"
	"unsafe"
)

const (
	mostPerRead = 256 << 10
	// As bufio does, give up on a reader that returns nothing this many times in a row.
	mostEmptyReads = 100
	// A job regains control this often while its stream blocks, to see whether it should stop.
	pollInterval = 50 * time.Millisecond
)

var errAbandoned = errors.New("an earlier call panicked or ended its goroutine")

// input feeds the library from bytes, and then from a stream if there is one.
type input struct {
	pending  []byte
	stream   io.Reader
	buffer   []byte
	ctx      context.Context
	err      error
	panicked any
	// hasFailed is set once the library has been given err.
	hasFailed bool
	// isPolled is for a job, which may have to stop for reasons that only the library knows.
	isPolled bool
	// inProgress delivers a read that has outlasted a poll.
	inProgress chan readResult
}

type readResult struct {
	data     []byte
	err      error
	panicked any
}

//export jsonlGoRead
func jsonlGoRead(handle C.uintptr_t, buffer *C.uint8_t, capacity C.size_t, length *C.size_t) C.int {
	in := cgo.Handle(handle).Value().(*input)
	for tries := 0; len(in.pending) == 0 && in.err == nil; tries++ {
		result := readResult{err: io.ErrNoProgress}
		if tries < mostEmptyReads {
			result = in.read(min(int(capacity), mostPerRead))
		}
		if in.inProgress != nil {
			return C.EINTR
		}
		in.pending, in.err, in.panicked = result.data, result.err, result.panicked
	}
	copied := copy(unsafe.Slice((*byte)(buffer), capacity), in.pending)
	in.pending, *length = in.pending[copied:], C.size_t(copied)
	if copied == 0 && in.err != io.EOF {
		in.hasFailed = true
		return C.EIO
	}
	return 0
}

// read reads once. A read that the context can end runs on a goroutine of its own, since it may block.
func (in *input) read(size int) (result readResult) {
	if len(in.buffer) < size {
		in.buffer = make([]byte, size)
	}
	stream, buffer := in.stream, in.buffer[:size]
	if in.isPolled {
		return in.poll(buffer)
	}
	if in.ctx.Done() == nil {
		readOnce(stream, buffer, func(got readResult) { result = got })
		return result
	}
	select {
	case got := <-startRead(stream, buffer):
		return got
	case <-in.ctx.Done():
		return readResult{err: in.ctx.Err()}
	}
}

func (in *input) poll(buffer []byte) (result readResult) {
	if in.inProgress == nil {
		in.inProgress = startRead(in.stream, buffer)
	}
	select {
	case result = <-in.inProgress:
		in.inProgress = nil
	case <-time.After(pollInterval):
	}
	return result
}

func startRead(stream io.Reader, buffer []byte) chan readResult {
	results := make(chan readResult, 1)
	go readOnce(stream, buffer, func(got readResult) { results <- got })
	return results
}

// readOnce catches a panic, which must not unwind through the library.
func readOnce(stream io.Reader, buffer []byte, deliver func(readResult)) {
	result := readResult{err: errAbandoned}
	defer func() {
		result.panicked = recover()
		deliver(result)
	}()
	n, err := stream.Read(buffer)
	result = readResult{data: buffer[:n:len(buffer)], err: err}
}

// failure is the stream's error, or nil. If that was a panic, the panic goes on from here.
func (in *input) failure() error {
	if !in.hasFailed {
		return nil
	}
	if in.panicked != nil {
		panic(in.panicked)
	}
	return in.err
}
