package jsonl_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"jsonl"
)

func usage(t *testing.T, err error, word string) {
	t.Helper()
	var found *jsonl.UsageError
	if !errors.As(err, &found) || !strings.Contains(found.Message, word) {
		t.Errorf("got the error %#v, want a *jsonl.UsageError about %q", err, word)
	}
}

func TestAReaderChecksASchema(t *testing.T) {
	const schema = `{"type":"string","format":"date"}`
	read := func(options ...jsonl.Option) string {
		return transcript(t, jsonl.NewBytesReader([]byte("1\n\"x\""), options...))
	}
	equal(t, read(jsonl.Schema(schema)), `1:schema 2:"x"`)
	equal(t, read(jsonl.SchemaFile(fileOf(t, schema)), jsonl.CheckFormats()), "1:schema 2:schema")
}

func TestTuningChangesNoRecords(t *testing.T) {
	path := fileOf(t, mixed)
	tuned := must(jsonl.Open(path, jsonl.Kernel("portable"), jsonl.ChunkSize(4), jsonl.MapFiles(), jsonl.Memory(1<<20), jsonl.Encoding("")))
	equal(t, transcript(t, tuned), transcript(t, must(jsonl.Open(path))))
	usage(t, second(jsonl.NewBytesReader(nil, jsonl.Kernel("abacus")).Read(t.Context())), "abacus")
	usage(t, second(jsonl.NewBytesReader(nil, jsonl.Schema("{}\x00x")).Read(t.Context())), "NUL")
}

func TestAReadersWarningsAndProgressReachTheCaller(t *testing.T) {
	const events = "data: 1\n\nnot a field\n\n"
	for _, threads := range []int{1, 3} {
		var warnings []jsonl.Warning
		var progress [2]int64
		reader := must(jsonl.Open(fileOf(t, events), jsonl.ServerSentEvents(), jsonl.Name("in"), jsonl.Threads(threads),
			jsonl.OnWarning(func(warning jsonl.Warning) { warnings = append(warnings, warning) }),
			jsonl.OnProgress(func(done, total int64) { progress = [2]int64{done, total} })))
		for number, err := range jsonl.DecodeParallel[int](t.Context(), reader) {
			equal(t, must(number, err), 1)
		}
		equal(t, reader.Warnings(), warnings)
		equal(t, len(warnings), 1)
		equal(t, warnings[0].String(), "in:3:1: warning[syntax]: "+warnings[0].Message)
		equal(t, progress, [2]int64{int64(len(events)), int64(len(events))})
	}
	folder := must(jsonl.Open(t.TempDir()))
	equal(t, transcript(t, folder), "")
	equal(t, folder.Warnings()[0].Kind, "input")
}

func TestAReaderKeepsItsRejects(t *testing.T) {
	var stream strings.Builder
	path := filepath.Join(t.TempDir(), "rejects")
	for _, rejects := range []jsonl.Output{jsonl.OutputStream(&stream), jsonl.OutputFile(path)} {
		var seen []int64
		reader := jsonl.NewBytesReader([]byte("10\n NaN\r\n\"x\"\n40\n[\n1.5"), jsonl.Rejects(rejects), several,
			jsonl.OnBadLine(func(bad *jsonl.Error) { seen = append(seen, bad.Line) }))
		for number, err := range jsonl.DecodeParallel[int64](t.Context(), reader) {
			seen = append(seen, must(number, err))
		}
		equal(t, seen, []int64{10, 2, 3, 40, 5, 6})
	}
	equal(t, slices.Sorted(strings.Lines(stream.String())), []string{" NaN\r\n", "\"x\"\n", "1.5\n", "[\n"})
	equal(t, string(must(os.ReadFile(path))), stream.String())

	broken := jsonl.Rejects(jsonl.OutputStream(writerFunc(func([]byte) (int, error) { return 0, errPicky })))
	for _, text := range []string{"x\n", strings.Repeat("\"misfit\"\n", 100_000)} {
		var last error
		for _, last = range jsonl.Decode[int](t.Context(), jsonl.NewBytesReader([]byte(text), broken)) {
		}
		is(t, last, errPicky)
	}
}
