package jsonl_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"reflect"
	"runtime/pprof"
	"strings"
	"testing"
	"time"

	"jsonl"
)

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, want %#v", got, want)
	}
}

func is(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got the error %v, want %v", err, want)
	}
}

func dataError(t *testing.T, err error) *jsonl.Error {
	t.Helper()
	var found *jsonl.Error
	if !errors.As(err, &found) {
		t.Fatalf("got the error %v, want a *jsonl.Error", err)
	}
	return found
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func second[T any](_ T, err error) error { return err }

func parse(t *testing.T, text string, options ...jsonl.Option) jsonl.Value {
	reader := jsonl.NewBytesReader([]byte(text), options...)
	defer reader.Close()
	return must(reader.Read(t.Context())).Value
}

// transcript has a word for each record and error, and closes the reader.
func transcript(t *testing.T, reader *jsonl.Reader) string {
	defer reader.Close()
	var words []string
	for record, err := range reader.Records(t.Context()) {
		var bad *jsonl.Error
		if errors.As(err, &bad) {
			words = append(words, fmt.Sprintf("%d:%s", bad.Line, bad.Kind))
		} else if err != nil {
			words = append(words, err.Error())
		} else {
			words = append(words, fmt.Sprintf("%d:%s", record.Line(), record))
		}
	}
	return strings.Join(words, " ")
}

func fileOf(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "input.jsonl")
	is(t, os.WriteFile(path, []byte(text), 0o600), nil)
	return path
}

func nested(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }

func numbered(lines int) string {
	var text strings.Builder
	for n := 1; n <= lines; n++ {
		fmt.Fprintf(&text, "{\"n\":%d,\"s\":\"\\t%d\"}\n", n, n)
	}
	return text.String()
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(buffer []byte) (int, error) { return f(buffer) }

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }

// panicOf runs task on a goroutine that it may end.
func panicOf(task func()) string {
	recovered := make(chan string)
	go func() {
		defer func() { recovered <- fmt.Sprint(recover()) }()
		task()
	}()
	return <-recovered
}

// liveStream gives text and then blocks, until the test ends.
func liveStream(t *testing.T, text string) io.Reader {
	return io.MultiReader(strings.NewReader(text), readerFunc(func([]byte) (int, error) {
		<-t.Context().Done()
		return 0, io.EOF
	}))
}

// TestMain fails if the tests leave a goroutine in the package.
func TestMain(m *testing.M) {
	if status := m.Run(); status != 0 {
		os.Exit(status)
	}
	var stacks strings.Builder
	for range 1000 {
		stacks.Reset()
		if pprof.Lookup("goroutine").WriteTo(&stacks, 1); !strings.Contains(stacks.String(), "\tjsonl.") {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	log.Fatal("goroutines were left:\n", stacks.String())
}
