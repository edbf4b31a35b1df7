package jsonl_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"jsonl"
)

type numberedRow struct {
	N int
	S string
}

// several makes the tests parallel on any machine.
var several = jsonl.Threads(3)

func TestParallelDecodingGivesWhatDecodeGives(t *testing.T) {
	text := strings.Repeat(numbered(5000)+"[NaN]\n{\"n\":\"é\"}\n{}\n", 8) + `{"s":"` + strings.Repeat("x", 2<<20) + "\"}\n"
	packed := gzipped(text)
	type decodeFunc func(context.Context, *jsonl.Reader) iter.Seq2[numberedRow, error]
	for _, open := range []func(...jsonl.Option) *jsonl.Reader{
		func(options ...jsonl.Option) *jsonl.Reader { return jsonl.NewBytesReader([]byte(text), options...) },
		func(options ...jsonl.Option) *jsonl.Reader { return must(jsonl.Open(fileOf(t, text), options...)) },
		func(options ...jsonl.Option) *jsonl.Reader {
			return must(jsonl.Open(fileOf(t, packed[:len(packed)-3]), options...))
		},
		func(options ...jsonl.Option) *jsonl.Reader {
			return jsonl.NewReader(io.MultiReader(strings.NewReader(text), iotest.ErrReader(errPicky)), options...)
		},
	} {
		for _, skips := range []bool{false, true} {
			events := func(decode decodeFunc) (seen []any) {
				options := []jsonl.Option{several, jsonl.Name("in")}
				if skips {
					options = append(options, jsonl.SkipBadLines(func(bad *jsonl.Error) { seen = append(seen, *bad) }))
				}
				reader := open(options...)
				first := must(reader.Read(t.Context()))
				for row, err := range decode(t.Context(), reader) {
					if seen = append(seen, row); err != nil {
						seen = append(seen, err.Error())
					}
				}
				return append(seen, first.Raw(), reader.BadLines(), second(reader.Read(t.Context())).Error())
			}
			got, want := events(jsonl.DecodeParallel[numberedRow]), events(jsonl.Decode[numberedRow])
			equal(t, len(got) > 40_000 && slices.Equal(got, want), true)
		}
	}
}

func TestDecodedValuesOutliveLaterBatches(t *testing.T) {
	type row struct{ S []jsonl.Value }
	for _, decode := range []func(context.Context, *jsonl.Reader) iter.Seq2[row, error]{jsonl.Decode[row], jsonl.DecodeParallel[row]} {
		var text strings.Builder
		for n := range 200_000 {
			fmt.Fprintf(&text, "{\"s\":[%d]}\n", n)
		}
		var rows []row
		for one, err := range decode(t.Context(), jsonl.NewBytesReader([]byte(text.String()), several)) {
			rows = append(rows, must(one, err))
		}
		equal(t, len(rows), 200_000)
		for n, one := range rows {
			if must(one.S[0].Int()) != int64(n) {
				t.Fatal(n, one)
			}
		}
	}
}

func TestParallelDecodingOfALiveStreamCanBeEndedInEveryWay(t *testing.T) {
	for _, way := range []string{"break", "close", "cancel"} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		reader := jsonl.NewReader(liveStream(t, "1\n2\n["), several)
		var seen []any
		for number, err := range jsonl.DecodeParallel[int](ctx, reader) {
			if seen = append(seen, number, err); number != 2 {
				continue
			} else if way == "break" {
				break
			} else if way == "close" {
				is(t, reader.Close(), nil)
			} else {
				cancel()
			}
		}
		ending := second(reader.Read(t.Context()))
		equal(t, ending, map[string]error{"break": fs.ErrClosed, "close": fs.ErrClosed, "cancel": context.Canceled}[way])
		if way == "break" {
			seen = append(seen, 0, ending)
		}
		equal(t, seen, []any{1, nil, 2, nil, 0, ending})
	}
}

func TestParallelDecodingReadsOnlySoFarAhead(t *testing.T) {
	var read atomic.Int64
	lines := strings.Repeat(`"`+strings.Repeat("x", 997)+"\"\n", 50)
	rest := ""
	endless := readerFunc(func(buffer []byte) (int, error) {
		if rest == "" {
			rest = lines
		}
		count := copy(buffer, rest)
		rest = rest[count:]
		read.Add(int64(count))
		return count, nil
	})
	var given int64
	for range jsonl.DecodeParallel[string](t.Context(), jsonl.NewReader(endless, several)) {
		if given += 1000; given > 20<<20 {
			break
		}
		runtime.Gosched()
		if ahead := read.Load() - given; ahead > 4<<20 {
			t.Fatal(ahead, "bytes ahead")
		}
	}
	equal(t, given > 20<<20, true)
}

type exiting struct{}

func (*exiting) UnmarshalJSON([]byte) error { runtime.Goexit(); return nil }

func TestPanicsReachTheParallelLoopInOrder(t *testing.T) {
	type row struct {
		P *panicking
		E *exiting
	}
	boom := readerFunc(func([]byte) (int, error) { panic("boom") })
	for stream, want := range map[io.Reader]string{
		strings.NewReader("{}\n{\"p\":1}\n{}"):          "boom [false]",
		io.MultiReader(strings.NewReader("{}\n"), boom): "boom [false]",
		strings.NewReader("{}\n{\"e\":1}\n{}"):          "<nil> [false true]",
	} {
		var failed []bool
		recovered := panicOf(func() {
			for _, err := range jsonl.DecodeParallel[row](t.Context(), jsonl.NewReader(stream, several)) {
				failed = append(failed, err != nil && !errors.Is(err, io.EOF))
			}
		})
		equal(t, fmt.Sprint(recovered, " ", failed), want)
	}
}
