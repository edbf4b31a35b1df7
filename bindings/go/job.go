package jsonl

/*
#include <jsonl.h>

typedef jsonl_status (*job_fn)(const jsonl_source *, jsonl_sink *, const jsonl_options *, const jsonl_diagnostics *);

static jsonl_status call_job(job_fn job, const jsonl_source *source, jsonl_sink *sink, const jsonl_options *options,
                             const jsonl_diagnostics *diagnostics) {
	return job(source, sink, options, diagnostics);
}
*/
import "C"

import (
	"context"
	"fmt"
	"unsafe"
)

// A Result says what a job found. It is also given with an error, as far as the job came.
type Result struct {
	Lines          int64     // Physical lines read.
	Records        int64     // Lines that are not blank, good or bad.
	BadLines       int64     // Bad lines, skipped or not.
	FilterFailures int64     // Those of the bad lines that are valid records, on which a filter failed.
	Dropped        int64     // Valid records that [Dedup] or [Join] has left out.
	WarningCount   int64     // All warnings.
	Warnings       []Warning // The first 100. [OnWarning] gets them all.
}

// job is one call of a job function. That runs on a goroutine of its own and sends events to the caller's, so
// that the caller's functions may panic or end their goroutine without unwinding the library.
type job struct {
	*settings
	// operation names the job in errors.
	operation string
	function  C.job_fn
	// isOutputOptional is for a job that is of use without an output.
	isOutputOptional bool
	// finish reads the counts that only this job has, and may replace its error.
	finish func(h *handles, status C.jsonl_status, err error) error

	result   Result
	firstBad *Error
	events   chan func()
	// stopped is closed once the caller takes no more events.
	stopped chan struct{}
}

func newJob(operation string, function unsafe.Pointer, options []Option) *job {
	return &job{settings: settingsOf("", options), operation: operation, function: C.job_fn(function)}
}

const (
	// Queued events spare a switch of threads for each one.
	mostQueuedEvents = 256
	// A longer bad line is not queued behind others, which bounds the queue's memory.
	longestQueuedLine = 64 << 10
)

func (j *job) run(ctx context.Context, in Input, out Output) (Result, error) {
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	if !out.exists() && !j.isOutputOptional {
		j.fail("%s needs an output, such as OutputFile or OutputStream", j.operation)
	}
	h := newHandles(j.settings, j)
	defer h.free()
	in.addTo(h, j.name)
	sink := h.newSink(out)
	if h.err != nil {
		return Result{}, h.err
	}
	status := j.call(ctx, h, sink)

	r := &j.result
	r.Lines, r.Records = h.count(C.JSONL_COUNT_LINES), h.count(C.JSONL_COUNT_RECORDS)
	r.BadLines, r.FilterFailures = h.count(C.JSONL_COUNT_INVALID), h.count(C.JSONL_COUNT_FILTER_FAILURES)
	r.Dropped, r.WarningCount = h.count(C.JSONL_COUNT_DROPPED), h.count(C.JSONL_COUNT_WARNINGS)
	var err error
	if status == C.JSONL_ERROR_BAD_LINES {
		err = j.badLinesError()
	} else if status != C.JSONL_OK {
		err = h.failure(ctx, j.operation, status, C.jsonl_diagnostics_error(h.diagnostics))
	}
	if j.finish != nil {
		err = j.finish(h, status, err)
	}
	return *r, err
}

// call returns, or lets a panic go on, only when the library has returned.
func (j *job) call(ctx context.Context, h *handles, sink *C.jsonl_sink) (status C.jsonl_status) {
	j.events, j.stopped = make(chan func(), mostQueuedEvents), make(chan struct{})
	defer h.cancelWith(ctx)()
	go func() {
		defer close(j.events)
		status = C.call_job(j.function, h.source, sink, h.options, h.diagnostics)
	}()
	defer func() {
		h.cancel()
		close(j.stopped)
		for range j.events {
		}
	}()
	for event := range j.events {
		if event(); ctx.Err() != nil {
			// So that a function that cancels the context has stopped the job when it returns.
			h.cancel()
		}
	}
	return status
}

func (j *job) await(event func()) {
	done := make(chan struct{})
	j.events <- func() {
		event()
		close(done)
	}
	select {
	case <-done:
	case <-j.stopped:
	}
}

func (j *job) warning(found Warning) {
	j.result.Warnings = keepWarning(j.result.Warnings, found)
	if j.onWarning != nil {
		j.events <- func() { j.onWarning(found) }
	}
}

func (j *job) badLine(from *C.jsonl_error) {
	if j.firstBad == nil {
		j.firstBad = dataError(from)
	}
	if j.onBadLine == nil {
		return
	}
	bad := dataError(from)
	if report := func() { j.onBadLine(bad) }; len(bad.Text) > longestQueuedLine {
		j.await(report)
	} else {
		j.events <- report
	}
}

func (j *job) progress(done, total int64) {
	j.await(func() { j.onProgress(done, total) })
}

func (j *job) badLinesError() error {
	if j.firstBad == nil {
		// They went to a report instead.
		return &Error{Kind: "bad-lines", Message: fmt.Sprint("bad lines: ", j.result.BadLines), Err: ErrBadLines}
	}
	if j.firstBad.Err = ErrBadLines; j.result.BadLines > 1 {
		j.firstBad.Message += fmt.Sprintf(" (the first of %d bad lines)", j.result.BadLines)
	}
	return j.firstBad
}

func (h *handles) count(counter C.jsonl_counter) int64 {
	var count C.uint64_t
	C.jsonl_diagnostics_count(h.diagnostics, counter, &count)
	return int64(count)
}
