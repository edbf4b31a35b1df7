package jsonl_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
	"time"

	"jsonl"
)

const mixed = "{\"a\":1}\r\n\n[NaN]\n \"x\" \n{\"cut\":"

func gzipped(text string) string {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	must(io.WriteString(packer, text))
	packer.Close()
	return packed.String()
}

func TestEveryKindOfInputReadsAlike(t *testing.T) {
	utf16 := "\xff\xfe" + strings.Join(strings.Split(mixed, ""), "\x00") + "\x00"
	for _, text := range []string{mixed, gzipped(mixed), utf16} {
		for _, reader := range []*jsonl.Reader{
			must(jsonl.Open(fileOf(t, text))),
			jsonl.NewBytesReader([]byte(text)),
			jsonl.NewReader(iotest.OneByteReader(strings.NewReader(text))),
			jsonl.NewReader(iotest.DataErrReader(strings.NewReader(text))),
		} {
			equal(t, transcript(t, reader), `1:{"a":1} 3:non-finite 4:"x" 5:truncated`)
			equal(t, reader.BadLines(), 2)
		}
	}
	equal(t, transcript(t, jsonl.NewBytesReader(nil)), "")
}

func TestABadLineHasItsPlace(t *testing.T) {
	reader := jsonl.NewBytesReader([]byte("1\n[\"é\",NaN]\n 3"), jsonl.Name("text"))
	must(reader.Read(t.Context()))
	bad := dataError(t, second(reader.Read(t.Context())))
	equal(t, *bad, jsonl.Error{
		Kind: "non-finite", Message: bad.Message, File: "text", Line: 2, Column: 6, Offset: 8, Text: `["é",NaN]`,
	})
	equal(t, bad.Error(), "text:2:6: error[non-finite]: "+bad.Message)
	equal(t, must(reader.Read(t.Context())).Offset(), 13)
	is(t, second(reader.Read(t.Context())), io.EOF)
	is(t, reader.Close(), nil)
	is(t, second(reader.Read(t.Context())), fs.ErrClosed)
}

func TestOptions(t *testing.T) {
	read := func(text string, options ...jsonl.Option) string {
		return transcript(t, must(jsonl.Open(fileOf(t, text), options...)))
	}
	equal(t, read("1\n\n", jsonl.Strict()), "1:1 2:blank-line")
	equal(t, read("1\n{}", jsonl.ObjectsOnly()), "1:not-object 2:{}")
	equal(t, read("[[]]\n[]", jsonl.MaxDepth(1)), "1:depth 2:[]")
	equal(t, read("1234\n123", jsonl.MaxRecordSize(3)), "1:record-size 2:123")
	equal(t, read("\"\xe9\"", jsonl.Encoding("windows-1252")), `1:"é"`)
	equal(t, read("11\n22\n33\n44", jsonl.Range(1, 7)), "1:22 2:33")
	equal(t, strings.Contains(read("1", jsonl.Encoding("klingon")), "klingon"), true)
}

func TestSkippingHidesOnlyBadLines(t *testing.T) {
	var skipped []int64
	skip := jsonl.SkipBadLines(func(bad *jsonl.Error) { skipped = append(skipped, bad.Line) })
	equal(t, transcript(t, jsonl.NewBytesReader([]byte(mixed), skip)), `1:{"a":1} 4:"x"`)
	packed := []byte(gzipped("x\n2\n"))
	equal(t, transcript(t, jsonl.NewBytesReader(packed[:len(packed)-3], skip)), "2:2 3:compression")
	equal(t, transcript(t, jsonl.NewBytesReader([]byte("\xff\xfe1\x00"), skip, jsonl.Strict())), "1:encoding")
	equal(t, skipped, []int64{3, 5, 1})
}

func TestAFailedReadComesAfterItsRecordsAndStays(t *testing.T) {
	broken := errors.New("broken")
	reader := jsonl.NewReader(io.MultiReader(strings.NewReader("1\n2"), iotest.ErrReader(broken)))
	equal(t, must(reader.Read(t.Context())).Raw(), "1")
	is(t, second(reader.Read(t.Context())), broken)
	equal(t, transcript(t, reader), "broken")

	stuck := jsonl.NewReader(readerFunc(func([]byte) (int, error) { return 0, nil }))
	is(t, second(stuck.Read(t.Context())), io.ErrNoProgress)
	is(t, second(jsonl.Open("no/such/file")), fs.ErrNotExist)
	is(t, second(must(jsonl.Open(t.TempDir())).Read(t.Context())), io.EOF)
}

func TestAPanicOrGoexitInTheStreamReachesTheCaller(t *testing.T) {
	for _, ctx := range []context.Context{context.Background(), t.Context()} {
		for want, stream := range map[string]readerFunc{
			"boom":         func([]byte) (int, error) { panic("boom") },
			"out of range": func(buffer []byte) (int, error) { return len(buffer) + 1, nil },
			"<nil>":        func([]byte) (int, error) { runtime.Goexit(); return 0, nil },
		} {
			reader, recovered := jsonl.NewReader(stream), make(chan string)
			go func() {
				defer func() { recovered <- fmt.Sprint(recover()) }()
				reader.Read(ctx)
			}()
			equal(t, strings.Contains(<-recovered, want), true)
			equal(t, strings.Contains(transcript(t, reader), "panicked"), true)
		}
	}
}

func TestRecordsArriveAtOnceAndCancellingEndsTheWait(t *testing.T) {
	stream, feed := io.Pipe()
	defer feed.Close()
	go io.WriteString(feed, "[1]\n[")
	ctx, cancel := context.WithCancel(t.Context())
	reader := jsonl.NewReader(stream)
	equal(t, must(reader.Read(ctx)).Raw(), "[1]")
	time.AfterFunc(10*time.Millisecond, cancel)
	is(t, second(reader.Read(ctx)), context.Canceled)
	is(t, second(reader.Read(t.Context())), context.Canceled)
}

func TestCancellingEndsALoopAndAnEndlessLine(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var errs []error
	for _, err := range jsonl.NewBytesReader([]byte(numbered(100))).Records(ctx) {
		errs = append(errs, err)
		cancel()
	}
	equal(t, errs, []error{nil, context.Canceled})

	endless := readerFunc(func(buffer []byte) (int, error) { return copy(buffer, strings.Repeat("1", 999)), nil })
	ctx, cancel = context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	reader := jsonl.NewReader(endless, jsonl.MaxRecordSize(10), jsonl.SkipBadLines(nil))
	is(t, second(reader.Read(ctx)), context.DeadlineExceeded)
}

func TestKeptValuesOutliveTheirReaderAndItsInput(t *testing.T) {
	data := []byte(numbered(30_000))
	var buffers [][]byte
	source := bytes.NewReader(data)
	reader := jsonl.NewReader(readerFunc(func(buffer []byte) (int, error) {
		buffers = append(buffers, buffer)
		return source.Read(buffer)
	}))
	var kept []jsonl.Record
	for record, err := range reader.Records(t.Context()) {
		kept = append(kept, must(record, err))
	}
	reader.Close()
	for _, buffer := range append(buffers, data) {
		clear(buffer)
	}
	runtime.GC()
	equal(t, len(kept), 30_000)
	var group sync.WaitGroup
	for range 2 {
		group.Add(1)
		go func() {
			defer group.Done()
			for _, record := range kept {
				equal(t, must(record.Get("s").Text()), fmt.Sprint("\t", record.Line()))
			}
		}()
	}
	group.Wait()
}

func TestItCrossesIntoCOncePerBatch(t *testing.T) {
	reader := must(jsonl.Open(fileOf(t, numbered(30_000))))
	before, sum := runtime.NumCgoCall(), int64(0)
	for record, err := range reader.Records(t.Context()) {
		sum += must(must(record, err).Get("n").Int())
	}
	equal(t, sum, 30_000*30_001/2)
	if calls := runtime.NumCgoCall() - before; calls > 100 {
		t.Errorf("%d calls into C", calls)
	}
}

func TestAReaderThatIsNeverClosedIsFreed(t *testing.T) {
	freed := make(chan struct{})
	func() {
		stream := strings.NewReader("1\n2\n")
		runtime.AddCleanup(stream, func(done chan struct{}) { close(done) }, freed)
		must(jsonl.NewReader(stream).Read(t.Context()))
	}()
	for range 1000 {
		runtime.GC()
		select {
		case <-freed:
			return
		case <-time.After(10 * time.Millisecond):
		}
	}
	t.Error("the stream is still held")
}

func TestTheLastBatchBeforeDamageKeepsItsNameAndPolicy(t *testing.T) {
	var skipped []string
	skip := jsonl.SkipBadLines(func(bad *jsonl.Error) { skipped = append(skipped, bad.File) })
	packed := []byte(gzipped("\"x\"\n2\n"))
	var results []string
	for number, err := range jsonl.Decode[int](t.Context(), jsonl.NewBytesReader(packed[:len(packed)-3], skip)) {
		results = append(results, fmt.Sprint(number, err != nil))
	}
	equal(t, results, []string{"2 false", "0 true"})
	equal(t, skipped, []string{"<memory>"})
}

func TestFramingsAndFolders(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{"p-10": `db | {"n":"x"}`, "p-2": `web | {"n":1}`, ".crc": "x"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var files []string
	reader, err := jsonl.Open(folder, jsonl.Prefixed(), jsonl.PrefixKey("from"), jsonl.SkipBadLines(func(bad *jsonl.Error) { files = append(files, bad.File) }))
	if err != nil {
		t.Fatal(err)
	}
	type entry struct {
		From string
		N    int
	}
	var entries []entry
	for one := range jsonl.Decode[entry](t.Context(), reader) {
		entries = append(entries, one)
	}
	if !slices.Equal(entries, []entry{{"web |", 1}}) || !slices.Equal(files, []string{filepath.Join(folder, "p-10")}) {
		t.Errorf("got %v, and bad lines in %v", entries, files)
	}
	record, err := jsonl.NewBytesReader([]byte("event: a\ndata: 7\n\n"), jsonl.ServerSentEvents()).Read(t.Context())
	if err != nil || record.Raw() != "7" || record.Line() != 2 {
		t.Errorf("got %v, %v", record, err)
	}
}
