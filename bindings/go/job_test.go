package jsonl_test

import (
	"bytes"
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"jsonl"
)

func TestAJobReadsAndWritesEveryKindOfPlace(t *testing.T) {
	in := jsonl.Inputs(
		jsonl.InputFiles(fileOf(t, "1"), fileOf(t, gzipped("2"))), inputOf("3"), jsonl.InputBytes(nil), jsonl.Input{},
		jsonl.InputStream(iotest.OneByteReader(strings.NewReader(gzipped("4")))),
	)
	path := filepath.Join(t.TempDir(), "out.jsonl.zst")
	equal(t, must(jsonl.Normalize(t.Context(), in, jsonl.OutputFile(path))).Records, 4)
	must(jsonl.Normalize(t.Context(), inputOf("5"), jsonl.OutputAppend(path)))
	var packed bytes.Buffer
	must(jsonl.Normalize(t.Context(), jsonl.InputFiles(path), jsonl.OutputStream(&packed).Compressed(jsonl.XZ)))
	equal(t, packed.String()[1:5], "7zXZ")
	equal(t, transcript(t, jsonl.NewReader(&packed)), "1:1 2:2 3:3 4:4 5:5")
	equal(t, must(jsonl.Count(t.Context(), jsonl.Input{})).Records, 0)
}

func TestAJobsBadLinesStopItOrGoToTheRejects(t *testing.T) {
	out, _, err := attempt(t, jsonl.Format, mixed, jsonl.FormatOptions{}, jsonl.Name("in"))
	equal(t, []string{out, placeOf(t, err)}, []string{lines(`{"a":1}`), "in:3:2 +11 "})
	var rejects strings.Builder
	out, result, err := attempt(t, jsonl.Format, mixed, jsonl.FormatOptions{}, jsonl.Rejects(jsonl.OutputStream(&rejects)))
	equal(t, []any{out, rejects.String(), result.BadLines, err}, []any{lines(`{"a":1} "x"`), lines(`[NaN] {"cut":`), int64(2), nil})
}

func TestEveryWarningIsReportedInOrderAndTheFirstAreKept(t *testing.T) {
	text, reported := strings.Repeat("[1,]\n", 5000), int64(0)
	count := jsonl.OnWarning(func(warning jsonl.Warning) { reported++; equal(t, warning.Line, reported) })
	_, result, _ := attempt(t, jsonl.Repair, text, jsonl.RepairOptions{}, count)
	equal(t, []int64{reported, result.WarningCount, int64(len(result.Warnings))}, []int64{5000, 5000, 100})
	_, result, _ = attempt(t, jsonl.Repair, text, jsonl.RepairOptions{}, jsonl.MaxWarnings(2))
	equal(t, []int64{result.WarningCount, int64(len(result.Warnings))}, []int64{5000, 2})

	path := filepath.Join(t.TempDir(), "out.csv")
	warning := must(jsonl.Normalize(t.Context(), inputOf("1"), jsonl.OutputFile(path))).Warnings[0]
	equal(t, warning.String(), path+": warning[extension]: "+warning.Message)
}

func TestAFailedJobSaysWhyAndKeepsTheOldFile(t *testing.T) {
	path := fileOf(t, "old")
	normalize := func(in jsonl.Input, out jsonl.Output, options ...jsonl.Option) error {
		return second(jsonl.Normalize(t.Context(), in, out, options...))
	}
	file, broken := jsonl.OutputFile(path), jsonl.OutputStream(writerFunc(func([]byte) (int, error) { return 0, errPicky }))
	is(t, normalize(jsonl.InputStream(io.MultiReader(strings.NewReader("1\n"), iotest.ErrReader(errPicky))), file), errPicky)
	is(t, normalize(inputOf("1\nx"), file, jsonl.Rejects(broken)), errPicky)
	is(t, normalize(inputOf("1"), broken), errPicky)
	is(t, normalize(inputOf("1"), jsonl.OutputStream(writerFunc(func([]byte) (int, error) { return 1, nil }))), io.ErrShortWrite)
	is(t, normalize(jsonl.InputFiles(path+".none"), file), fs.ErrNotExist)
	usage(t, normalize(inputOf("1"), jsonl.Output{}), "output")
	usage(t, normalize(inputOf("1"), jsonl.OutputStream(nil)), "nil")
	usage(t, normalize(jsonl.InputStream(nil), file), "nil")
	usage(t, normalize(inputOf("1"), jsonl.OutputFile(path+"\x00.new")), "NUL")
	usage(t, normalize(inputOf("1"), file.Compressed("zip")), "zip")
	usage(t, normalize(inputOf("1"), file, jsonl.Schema("\xff")), "UTF-8")
	equal(t, string(must(os.ReadFile(path))), "old")
}

func TestAJobEndsWhileItsStreamBlocks(t *testing.T) {
	live := func(text string) jsonl.Input { return jsonl.InputStream(liveStream(t, text)) }
	discard := jsonl.OutputStream(io.Discard)
	for _, threads := range []jsonl.Option{jsonl.Threads(1), several} {
		dataError(t, second(jsonl.Normalize(t.Context(), live(numbered(20_000)+"x\n"), discard, threads)))
		is(t, second(jsonl.Head(t.Context(), live("[1]\n"), discard, jsonl.HeadOptions{Records: 1}, threads)), nil)

		ctx, cancel := context.WithCancel(t.Context())
		cancelling := jsonl.OutputStream(writerFunc(func(data []byte) (int, error) { cancel(); return len(data), nil }))
		is(t, second(jsonl.Normalize(ctx, live("[1]\n"), cancelling, threads)), context.Canceled)
		is(t, second(jsonl.Count(ctx, inputOf("1"))), context.Canceled)
	}
}

func TestEveryKindOfJobCanBeCancelledWhileItsStreamBlocks(t *testing.T) {
	discard := jsonl.OutputStream(io.Discard)
	for _, job := range []func(context.Context, jsonl.Input) error{
		func(ctx context.Context, in jsonl.Input) error { return second(jsonl.Count(ctx, in)) },
		func(ctx context.Context, in jsonl.Input) error { return second(jsonl.Shuffle(ctx, in, discard)) },
		func(ctx context.Context, in jsonl.Input) error {
			return second(jsonl.Tail(ctx, in, discard, jsonl.TailOptions{Records: 1}))
		},
		withDefaults(jsonl.Repair), withDefaults(jsonl.FromJSON), withDefaults(jsonl.FromCSV), withDefaults(jsonl.ToCSV),
		withDefaults(jsonl.FromParquet), withDefaults(jsonl.ToParquet), withDefaults(jsonl.Query),
	} {
		for _, start := range []string{"", "{}\n", gzipped(numbered(100))[:50]} {
			ctx, cancel := context.WithCancel(t.Context())
			cancelling := readerFunc(func([]byte) (int, error) { cancel(); return 0, io.EOF })
			is(t, job(ctx, jsonl.InputStream(io.MultiReader(strings.NewReader(start), cancelling, liveStream(t, "")))), context.Canceled)
		}
	}
}

func withDefaults[How, Result any](job jobFunc[How, Result]) func(context.Context, jsonl.Input) error {
	return func(ctx context.Context, in jsonl.Input) error {
		var how How
		return second(job(ctx, in, jsonl.OutputStream(io.Discard), how))
	}
}

func TestAStreamThatPausesLosesNothing(t *testing.T) {
	for _, text := range []string{numbered(100), gzipped(numbered(100))} {
		// Each pause outlasts a poll.
		pause := readerFunc(func([]byte) (int, error) { time.Sleep(120 * time.Millisecond); return 0, io.EOF })
		stream := io.MultiReader(strings.NewReader(text[:1]), pause, strings.NewReader(text[1:99]), pause, strings.NewReader(text[99:]))
		var out strings.Builder
		must(jsonl.Normalize(t.Context(), jsonl.InputStream(stream), jsonl.OutputStream(&out)))
		equal(t, out.String(), numbered(100))
	}
}

func TestProgressCanCancelAJob(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	text, path := numbered(100_000), fileOf(t, "old")
	progress := jsonl.OnProgress(func(_, total int64) { equal(t, total, int64(len(text))); cancel() })
	is(t, second(jsonl.Normalize(ctx, inputOf(text), jsonl.OutputFile(path), progress)), context.Canceled)
	equal(t, string(must(os.ReadFile(path))), "old")
}

func TestAPanicOrGoexitDuringAJobReachesTheCaller(t *testing.T) {
	text := strings.Repeat("1\nx\n", 10_000)
	for want, fail := range map[string]func(){"boom": func() { panic("boom") }, "<nil>": runtime.Goexit} {
		for _, option := range []jsonl.Option{
			jsonl.SkipBadLines(func(*jsonl.Error) { fail() }),
			jsonl.Rejects(jsonl.OutputStream(writerFunc(func([]byte) (int, error) { fail(); return 0, nil }))),
		} {
			equal(t, panicOf(func() { t.Error("it returned", errorOf(t, jsonl.Format, text, jsonl.FormatOptions{}, option)) }), want)
		}
	}
	boom := jsonl.InputStream(readerFunc(func([]byte) (int, error) { panic("boom") }))
	equal(t, panicOf(func() { jsonl.Count(t.Context(), boom) }), "boom")
}
