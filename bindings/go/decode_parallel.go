//go:build cgo

package jsonl

import (
	"cmp"
	"context"
	"io"
	"io/fs"
	"iter"
	"reflect"
	"runtime"
	"slices"
	"sync"
)

// DecodeParallel is [Decode] on all cores, or on [Threads]: it gives the same items and errors in the same order,
// from any input. A live stream's records are given as they arrive. These things differ:
//   - The Unmarshalers of T run on several goroutines at once.
//   - It reads ahead, by about 512 KiB of records for each core. So the loop's body must not read from the reader,
//     and leaving the loop early ends the reader's input, with [io/fs.ErrClosed].
//
// With [Rejects] it works on one core, since the library completes them when the input ends.
func DecodeParallel[T any](ctx context.Context, reader *Reader) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		defer func() {
			if reader.ended == nil {
				reader.end(fs.ErrClosed)
			}
		}()
		workers := reader.config.threads()
		if workers == 0 {
			workers = runtime.GOMAXPROCS(0)
		}
		if workers == 1 || reader.config.rejects.exists() || reader.ended != nil {
			Decode[T](ctx, reader)(yield)
			return
		}
		d := startDecoding[T](ctx, reader, min(workers, mostWorkers))
		defer d.stop()
		reader.stopReadingAhead = d.stop
		for chunk := range d.ordered {
			<-chunk.decoded
			if !chunk.give(ctx, reader, yield) {
				return
			}
			d.recycle(chunk)
		}
	}
}

const (
	// One goroutine reads, and cannot feed more workers than this.
	mostWorkers     = 64
	chunksPerWorker = 8
	// What has been read ahead is counted in these units, so that large records take several chunks' share.
	unitSize = 128 << 10
)

// A chunk is one read on its way through a worker to the loop.
type chunk[T any] struct {
	read
	first   Value
	items   []T
	misfits []misfit
	// panicked is that of the stream, or of the Unmarshaler after the last item.
	panicked any
	units    int
	decoded  chan struct{}
}

type misfit struct {
	item int
	err  *Error
}

// decoding is a goroutine that reads, and workers that decode what it has read.
type decoding[T any] struct {
	plan *plan
	// Each chunk goes to both. The loop takes them in order, and waits for the worker.
	ordered, work chan *chunk[T]
	// budget has an element for each unit between the read and the end of its turn in the loop.
	budget chan struct{}
	spares chan *chunk[T]
	cancel context.CancelFunc
	group  sync.WaitGroup
}

func startDecoding[T any](ctx context.Context, reader *Reader, workers int) *decoding[T] {
	size := workers * chunksPerWorker
	d := &decoding[T]{
		plan: planOf(reflect.TypeFor[T]()), budget: make(chan struct{}, size), spares: make(chan *chunk[T], size),
		ordered: make(chan *chunk[T], size+1), work: make(chan *chunk[T], size+1),
	}
	ctx, d.cancel = context.WithCancel(ctx)
	rest := reader.next
	reader.next = Value{}
	d.start(func() { d.readAll(ctx, reader.native, rest) })
	for range workers {
		d.start(d.decodeAll)
	}
	return d
}

func (d *decoding[T]) start(task func()) {
	d.group.Add(1)
	go func() {
		defer d.group.Done()
		task()
	}()
}

func (d *decoding[T]) stop() {
	d.cancel()
	d.group.Wait()
}

// readAll sends chunks, first the rest of a batch that was being read, until one has the end of the input.
func (d *decoding[T]) readAll(ctx context.Context, from *native, rest Value) {
	last := &chunk[T]{read: read{err: errAbandoned}, decoded: make(chan struct{}, 1)}
	defer func() {
		last.panicked = recover()
		last.decoded <- struct{}{}
		d.ordered <- last
		close(d.ordered)
		close(d.work)
	}()
	for {
		var next *chunk[T]
		select {
		case next = <-d.spares:
		default:
			next = &chunk[T]{decoded: make(chan struct{}, 1)}
		}
		if next.first, rest = rest, (Value{}); next.first.batch == nil {
			next.read = from.next(ctx, spareIf(!d.plan.keepsValues, next.batch))
			next.first = Value{batch: next.batch}
		}
		if next.err != nil {
			last.read = next.read
			return
		}
		if !d.reserve(ctx, next) {
			last.err = ctx.Err()
			return
		}
		d.ordered <- next
		d.work <- next
	}
}

// reserve waits until the budget has room for the chunk, unless the context ends.
func (d *decoding[T]) reserve(ctx context.Context, c *chunk[T]) bool {
	size := 0
	if c.batch != nil {
		size = len(c.batch.text) + len(c.batch.places)*int(reflect.TypeFor[T]().Size())
	} else if c.bad != nil {
		size = len(c.bad.Text)
	}
	// Even the largest records keep each worker busy.
	c.units = min(1+size/unitSize, chunksPerWorker)
	for range c.units {
		select {
		case d.budget <- struct{}{}:
		case <-ctx.Done():
			return false
		}
	}
	return ctx.Err() == nil
}

func (d *decoding[T]) recycle(c *chunk[T]) {
	units := c.units
	clear(c.items)
	c.items, c.misfits = c.items[:0], nil
	// The memory of a very large chunk is not kept.
	if units < chunksPerWorker {
		select {
		case d.spares <- c:
		default:
		}
	}
	for range units {
		<-d.budget
	}
}

func (d *decoding[T]) decodeAll() {
	for c := range d.work {
		c.decode(d.plan)
	}
}

func (c *chunk[T]) decode(with *plan) {
	// This stands if an Unmarshaler panics or ends the goroutine.
	c.err = errAbandoned
	count := 0
	defer func() {
		c.items, c.panicked = c.items[:count], recover()
		c.decoded <- struct{}{}
	}()
	if c.first.batch != nil {
		records := len(c.first.batch.places) - int(c.first.record)
		c.items = slices.Grow(c.items, records)[:records]
	}
	for record := c.first; record.batch != nil; record, count = record.nextRecord(), count+1 {
		if bad := with.decodeRecord(record, reflect.ValueOf(&c.items[count]).Elem()); bad != nil {
			c.misfits = append(c.misfits, misfit{count, bad})
		}
	}
	c.err = nil
}

// give passes the chunk to the loop, and reports whether that goes on.
func (c *chunk[T]) give(ctx context.Context, reader *Reader, yield func(T, error) bool) bool {
	var zero T
	// The body or a callback may have closed the reader.
	hasEnded := func(cause error) bool {
		if reader.ended == nil && cause != nil {
			reader.end(cause)
		}
		if reader.ended != nil && reader.ended != io.EOF {
			yield(zero, reader.ended)
		}
		return reader.ended != nil
	}
	reader.announce(c.notices)
	misfits := c.misfits
	for index := range c.items {
		if err := ctx.Err(); (err != nil || reader.ended != nil) && hasEnded(err) {
			return false
		}
		var err error
		if len(misfits) > 0 && misfits[0].item == index {
			bad := misfits[0].err
			if misfits, err = misfits[1:], bad; reader.passes(bad) {
				continue
			}
		}
		if !yield(c.items[index], err) {
			return false
		}
	}
	if c.panicked != nil {
		panic(c.panicked)
	}
	if hasEnded(cmp.Or(ctx.Err(), c.err)) {
		return false
	}
	return c.bad == nil || reader.passes(c.bad) || yield(zero, c.bad)
}
