package jsonl_test

import (
	"bufio"
	"encoding/json"
	"io"
	"math"
	"strings"
	"testing"

	"jsonl"
)

func TestRecordsAreWrittenOnOneLineEach(t *testing.T) {
	var out strings.Builder
	writer := jsonl.NewWriter(bufio.NewWriter(&out))
	value := parse(t, `{ "z": 1.10, "a": "\ufffd" }`)
	is(t, writer.Write(map[string]any{"html": "<a>\n\ufffd", "kept": value}), nil)
	is(t, writer.Write(nil), nil)
	is(t, writer.WriteRaw([]byte("[1,\n 1e400]")), nil)
	is(t, writer.Flush(), nil)
	equal(t, out.String(), `{"html":"<a>\n`+"\ufffd"+`","kept":{"z":1.10,"a":"\ufffd"}}`+"\nnull\n[1,1e400]\n")
}

func TestARefusedRecordLeavesNoTrace(t *testing.T) {
	var out strings.Builder
	writer := jsonl.NewWriter(&out)
	for kind, records := range map[string][]any{
		"non-finite":   {[]float64{1, math.NaN()}},
		"type":         {make(chan int), jsonl.Value{}},
		"syntax":       {json.RawMessage("1 2")},
		"depth":        {json.RawMessage(nested(1025))},
		"invalid-utf8": {"\xff", map[string]int{"\xff": 1}, &struct{ A []any }{[]any{"\xff"}}, json.RawMessage("\"\xff\"")},
	} {
		for _, record := range records {
			equal(t, dataError(t, writer.Write(record)).Kind, kind)
		}
	}
	dataError(t, writer.WriteRaw(nil))
	dataError(t, writer.WriteRaw([]byte(nested(100_000))))
	brackets := `"\"` + strings.Repeat("[", 3000) + `"`
	is(t, writer.WriteRaw([]byte(brackets)), nil)
	is(t, writer.Write(parse(t, nested(1024))), nil)
	is(t, writer.Flush(), nil)
	equal(t, out.String(), brackets+"\n"+nested(1024)+"\n")
}

func TestALongOutputReadsBackWhole(t *testing.T) {
	var out strings.Builder
	text, writer := numbered(10_000), jsonl.NewWriter(&out)
	for record, err := range jsonl.NewReader(strings.NewReader(text)).Records(t.Context()) {
		is(t, writer.Write(must(record, err)), nil)
	}
	equal(t, out.Len() > 0, true)
	is(t, writer.Flush(), nil)
	equal(t, out.String() == text, true)
}

func TestAFailedOutputStaysFailed(t *testing.T) {
	closed, output := io.Pipe()
	closed.Close()
	writer := jsonl.NewWriter(output)
	is(t, writer.Write(1), nil)
	is(t, writer.Flush(), io.ErrClosedPipe)
	is(t, writer.Write(2), io.ErrClosedPipe)
}

func TestWriteRawGivesTheKindsOfTheReader(t *testing.T) {
	var out strings.Builder
	writer := jsonl.NewWriter(&out)
	kinds := map[string]bool{}
	for _, text := range []string{
		`{"a":`, `1 2`, `[1,]`, `{'a':1}`, `// x`, `[NaN]`, `True`, "\"\x01\"", "[12345]\x00", `01`, `"\x"`, `[1 2]`, "\"\xff\"",
		"\ufeff1", " ", nested(1025), nested(100_000),
	} {
		want := dataError(t, second(jsonl.NewBytesReader([]byte(text+"\n"), jsonl.Strict()).Read(t.Context())))
		got := dataError(t, writer.WriteRaw([]byte(text)))
		equal(t, []any{got.Kind, got.Offset}, []any{want.Kind, want.Offset})
		kinds[got.Kind] = true
	}
	equal(t, len(kinds), 16)
	dataError(t, writer.WriteRaw([]byte("\"a\nb\"")))
	dataError(t, writer.WriteRaw([]byte("1\n2")))
	is(t, writer.WriteRaw([]byte("\n{ \"é \\\\\" :\r\n\t\"\\\" \" }\n")), nil)
	is(t, writer.Flush(), nil)
	equal(t, out.String(), `{"é \\":"\" "}`+"\n")
}
