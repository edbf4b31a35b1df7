//go:build cgo

package jsonl

import (
	"context"
	"io"
	"io/fs"
	"iter"
	"os"
	"runtime"
	"slices"
)

// A Reader reads records in order. Compression and encoding are detected from the input's first bytes.
// It is for one goroutine at a time; the values that it returns are for any.
type Reader struct {
	native   *native
	file     *os.File
	config   *settings
	badLines int64
	warnings []Warning
	// ended is io.EOF or the failure, once there is nothing more to read.
	ended error
	// next is the batch's next record, if it has one.
	next Value
	// spare is the last batch, if no value of it can have been kept.
	spare *batch
	// stopReadingAhead is set by DecodeParallel, whose read may be waiting for the stream.
	stopReadingAhead func()
}

// Open reads the file at path, or the files below a folder, or the members of a tar archive.
func Open(path string, options ...Option) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	config := settingsOf(path, options)
	about, err := file.Stat()
	if err == nil && about.IsDir() {
		return newReader(nativeOfFolder(path, config), config), file.Close()
	}
	if err != nil || !about.Mode().IsRegular() || runtime.GOOS == "windows" {
		reader := newReader(nativeOfInput(&input{stream: file}, config), config)
		reader.file = file
		return reader, nil
	}
	defer file.Close()
	handles, err := nativeOfFile(file, config)
	if err != nil {
		return nil, err
	}
	return newReader(handles, config), nil
}

// NewReader reads a stream, and gives the records of each read before it makes the next.
// Closing the Reader does not close the stream.
func NewReader(stream io.Reader, options ...Option) *Reader {
	config := settingsOf("<stream>", options)
	return newReader(nativeOfInput(&input{stream: stream}, config), config)
}

// NewBytesReader reads data. Its records do not refer to data.
func NewBytesReader(data []byte, options ...Option) *Reader {
	config := settingsOf("<memory>", options)
	return newReader(nativeOfInput(&input{pending: data, err: io.EOF}, config), config)
}

func newReader(handles *native, config *settings) *Reader {
	reader := &Reader{native: handles, config: config}
	runtime.AddCleanup(reader, (*native).abandon, handles)
	return reader
}

// Read returns the next record, or [io.EOF] after the last.
//
// A bad line is an [*Error], and a further call goes on after it. Any other error, such as the stream's own
// or the context's, ends the input, and is returned from then on. The context also ends a wait for the stream;
// the read in progress is then left to finish by itself.
func (r *Reader) Read(ctx context.Context) (Record, error) { return r.read(ctx, false) }

// read may overwrite a batch if each of its records was read as transient: not kept past the next read.
func (r *Reader) read(ctx context.Context, isTransient bool) (Record, error) {
	if !isTransient {
		r.spare = nil
	}
	for r.ended == nil {
		if err := ctx.Err(); err != nil {
			r.end(err)
		} else if record := r.next; record.batch != nil {
			r.next = record.nextRecord()
			return Record{record}, nil
		} else if bad := r.refill(ctx, isTransient); bad != nil && !r.passes(bad) {
			return Record{}, bad
		}
	}
	return Record{}, r.ended
}

func (r *Reader) refill(ctx context.Context, isTransient bool) *Error {
	// This stands if the stream panics.
	r.ended = errAbandoned
	read := r.native.next(ctx, spareIf(isTransient, r.spare))
	if isTransient && read.batch != nil {
		r.spare = read.batch
	}
	r.ended, r.next = nil, Value{batch: read.batch}
	if read.err != nil {
		r.end(read.err)
	}
	r.announce(read.notices)
	return read.bad
}

func (r *Reader) announce(notices notices) {
	for _, warning := range notices.warnings {
		r.warnings = keepWarning(r.warnings, warning)
		if r.config.onWarning != nil {
			r.config.onWarning(warning)
		}
	}
	if notices.hasProgress {
		r.config.onProgress(notices.done, notices.total)
	}
}

func (r *Reader) end(cause error) {
	r.ended, r.next, r.spare = cause, Value{}, nil
	if stop := r.stopReadingAhead; stop != nil {
		r.stopReadingAhead = nil
		stop()
	}
	r.native.free()
}

// passes counts a bad line, and reports it if it is skipped.
func (r *Reader) passes(bad *Error) bool {
	r.badLines++
	isSkipped := r.config.skipsBadLines()
	if isSkipped && r.config.onBadLine != nil {
		r.config.onBadLine(bad)
	}
	return isSkipped
}

// refuse is passes for a record that does not fit its Go type.
func (r *Reader) refuse(bad *Error) bool {
	if r.config.rejects.exists() {
		if err := r.native.reject(bad); err != nil {
			r.end(err)
		}
	}
	return r.passes(bad)
}

// Records iterates over what [Reader.Read] returns, until the input ends. The loop goes on after a bad line
// unless you leave it, and ends after any other error.
func (r *Reader) Records(ctx context.Context) iter.Seq2[Record, error] { return r.records(ctx, false) }

func (r *Reader) records(ctx context.Context, isTransient bool) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		for more := true; more; {
			record, err := r.read(ctx, isTransient)
			more = r.ended == nil
			if err == io.EOF || !yield(record, err) {
				return
			}
		}
	}
}

// BadLines is the number of bad lines so far, skipped or not.
func (r *Reader) BadLines() int64 { return r.badLines }

// Warnings are the first 100 so far, such as about a folder's entry that is not read. [OnWarning] gets them all.
func (r *Reader) Warnings() []Warning { return slices.Clone(r.warnings) }

// Close frees the reader's memory and its file. Its values stay usable.
func (r *Reader) Close() error {
	r.end(fs.ErrClosed)
	if file := r.file; file != nil {
		r.file = nil
		return file.Close()
	}
	return nil
}
