package jsonl

// #include <jsonl.h>
import "C"

import (
	"cmp"
	"context"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"sync"
	"unsafe"
)

const (
	escapedBit = C.JSONL_TOKEN_ESCAPED
	opensBit   = C.JSONL_TOKEN_OPENS
)

type (
	token = C.jsonl_token
	place = C.jsonl_place
)

// native owns the C side of a Reader. Its lock keeps even a misused Reader from freeing that under a read.
// The callbacks' handles keep it alive, so it holds none of the caller's functions, which may lead to the Reader.
type native struct {
	mutex       sync.Mutex
	reader      *C.jsonl_reader
	handles     *handles
	badLines    C.uint64_t
	notices     notices
	skips       bool
	isAbandoned bool
}

// notices is what the library said during one read.
type notices struct {
	warnings    []Warning
	hasProgress bool
	done, total int64
}

func (n *native) warning(found Warning) { n.notices.warnings = append(n.notices.warnings, found) }

// badLine has nothing to do, since a read also returns each one.
func (n *native) badLine(*C.jsonl_error) {}

func (n *native) progress(done, total int64) {
	n.notices.hasProgress, n.notices.done, n.notices.total = true, done, total
}

func (n *native) await(write func()) {
	if !n.isAbandoned {
		write()
	}
}

func newNative(config *settings, add func(*handles)) *native {
	config.numbers[C.JSONL_OPTION_YIELD_SKIPPED] = 1
	n := &native{skips: config.skipsBadLines()}
	h := newHandles(config, n)
	n.handles = h
	if add(h); h.err == nil {
		n.reader = C.jsonl_reader_new(h.source, h.options, h.diagnostics)
	}
	// The reader has its own copy of a descriptor.
	C.jsonl_source_free(h.source)
	h.source = nil
	return n
}

func nativeOfInput(in *input, config *settings) *native {
	return newNative(config, func(h *handles) { h.addInput(in, config.name) })
}

func nativeOfFolder(path string, config *settings) *native {
	return newNative(config, func(h *handles) { h.addPath(path) })
}

// nativeOfFile reads a regular file through a copy of its descriptor.
func nativeOfFile(file *os.File, config *settings) (*native, error) {
	var failure error
	n := newNative(config, func(h *handles) {
		withName(config.name, func(name *C.char) {
			if status, errno := C.jsonl_source_add_fd(h.source, C.int(file.Fd()), name); status != C.JSONL_OK {
				failure = &fs.PathError{Op: "open", Path: file.Name(), Err: cmp.Or(errno, fs.ErrInvalid)}
			}
		})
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
	if n.handles != nil {
		C.jsonl_reader_free(n.reader)
		n.handles.free()
		n.reader, n.handles = nil, nil
	}
}

// abandon frees a Reader that was never closed. Nobody expects a write to its rejects any more.
func (n *native) abandon() {
	n.mutex.Lock()
	n.isAbandoned = true
	n.mutex.Unlock()
	n.free()
}

// A read has a batch, or a bad line after which reading can go on, or what ended the input.
type read struct {
	batch   *batch
	bad     *Error
	err     error
	notices notices
}

// next reads once. It overwrites spare, unless that is nil, instead of allocating a batch.
func (n *native) next(ctx context.Context, spare *batch) (result read) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	h := n.handles
	if h == nil {
		return read{err: fs.ErrClosed}
	} else if h.err != nil {
		return read{err: h.err}
	}
	for _, in := range h.inputs {
		in.ctx = ctx
		// The context may lead back to the Reader, which the handle must not keep alive.
		defer func() { in.ctx = nil }()
	}
	defer h.cancelWith(ctx)()

	var found *C.jsonl_tokens
	status := C.jsonl_reader_next_tokens(n.reader, &found)
	result.notices, n.notices = n.notices, notices{}
	if status == C.JSONL_OK {
		result.batch = copyBatch(found, spare)
		return result
	}
	err := h.failure(ctx, "read", status, C.jsonl_reader_error(n.reader))
	// A damaged stream has the status of a bad line that is not skipped, but is not counted as one.
	badLines := C.jsonl_reader_bad_lines(n.reader)
	if status == C.JSONL_SKIPPED || (status == C.JSONL_ERROR_DATA && !n.skips && badLines > n.badLines) {
		n.badLines, result.bad = badLines, err.(*Error)
	} else {
		result.err = err
	}
	return result
}

// spareIf is the spare for a batch that nothing will keep: the last such batch, or an empty one.
func spareIf(isTransient bool, last *batch) *batch {
	if !isTransient {
		return nil
	}
	return cmp.Or(last, &batch{})
}

func copyBatch(from *C.jsonl_tokens, spare *batch) *batch {
	text := unsafe.Slice((*byte)(unsafe.Pointer(from.text)), from.text_len)
	tokens, places := unsafe.Slice(from.tokens, from.token_count), unsafe.Slice(from.places, from.record_count)
	if spare == nil {
		return &batch{
			name: C.GoString(from.file), text: string(text), tokens: slices.Clone(tokens), places: slices.Clone(places),
		}
	}
	storage := append(spare.storage[:0], text...)
	return &batch{
		name: C.GoString(from.file), text: unsafe.String(&storage[0], len(storage)), storage: storage,
		tokens: append(spare.tokens[:0], tokens...), places: append(spare.places[:0], places...),
	}
}

// reject writes a record that does not fit its Go type to the rejects.
func (n *native) reject(bad *Error) error {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if n.reader == nil {
		return fs.ErrClosed
	}
	text := unsafe.StringData(bad.Text)
	var pinner runtime.Pinner
	pinner.Pin(text)
	defer pinner.Unpin()
	record := C.jsonl_record{line: C.uint64_t(bad.Line), bytes: (*C.uint8_t)(text), bytes_len: C.size_t(len(bad.Text))}
	var message C.char
	status := C.jsonl_reader_refuse(n.reader, &record, &message)
	if isAboutData(status) {
		return nil
	}
	return n.handles.failure(context.Background(), "write", status, nil)
}
