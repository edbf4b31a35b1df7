package jsonl_test

import (
	"encoding/json"
	"errors"
	"net/netip"
	"reflect"
	"testing"
	"time"

	"jsonl"
)

type Shared struct {
	Deep, Hidden int
	Tie          int
	Won          int `json:"Winner"`
}

type unexported struct {
	Promoted, Tie, Winner int
}

type tagged struct{ A []any }

type label string

type everything struct {
	*Shared
	unexported
	tagged   `json:"tagged"`
	Hidden   string
	Named    int8 `json:"n,omitempty"`
	Ignored  int  `json:"-"`
	Dash     int  `json:"-,"`
	private  int
	Quoted   int64 `json:",string"`
	Maybe    *bool `json:",string"`
	Small    uint8
	Single   float32
	Label    label
	Pointer  **int
	Bytes    []byte
	List     []*everything
	Pair     [2]int
	ByName   map[label]int
	ByNumber map[int8]string
	ByText   map[netip.Addr]uint
	When     time.Time
	Address  *netip.Addr
	Raw      json.RawMessage
	Number   json.Number
	Any      any
	Stringer interface{ String() string }
	Channel  chan int
}

// Each value is tried in each field, so that the misfits are compared too.
func TestDecodingAgreesWithEncodingJSON(t *testing.T) {
	keys := []string{"Deep", "Promoted", "Tie", "Winner", "n", "-", "private", "LABEL", `\u0041ny`, "unknown"}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[everything]()) {
		keys = append(keys, field.Name)
	}
	values := []string{
		`null`, `true`, `7`, `-7`, `300`, `1.5`, `1e2`, `1e60`, `"7"`, `"true"`, `"a\tb"`, `""`, `"aGk="`, `"127.0.0.1"`,
		`"2026-05-04T09:12:01Z"`, `[]`, `[1]`, `[1, 2]`, `["a"]`, `[null,{"n":1,"List":[{}]}]`, `{}`, `{"1":"x"}`,
		`{"300":"x"}`, `{"a":1,"b":null}`, `{"127.0.0.1":1}`, `{"a":[1,{"b":"c"}]}`,
	}
	for _, key := range keys {
		for _, value := range values {
			text := `{"` + key + `":` + value + `}`
			var got, want everything
			err, wantErr := parse(t, text).Decode(&got), json.Unmarshal([]byte(text), &want)
			if (err == nil) != (wantErr == nil) || (err == nil && !reflect.DeepEqual(got, want)) {
				t.Errorf("%s: got %+v and %v, want %+v and %v", text, got, err, want, wantErr)
			}
		}
	}
}

func TestDecodingChangesNoDataSilently(t *testing.T) {
	var anything any
	is(t, parse(t, `[9007199254740991,9007199254740993,1e20,1e999]`).Decode(&anything), nil)
	equal(t, anything, any([]any{9007199254740991.0, json.Number("9007199254740993"), 1e20, json.Number("1e999")}))
	is(t, parse(t, `[1,2,3]`).Decode(new([2]int)), jsonl.ErrType)

	var got struct {
		Inner struct{ A, B int }
		Map   map[string]int
		Name  string
		Rest  jsonl.Value
	}
	text := `{"Inner":{"A":1},"Inner":{"B":2},"Map":{"k":"x","k":3},"Name":"exact","NAME":"other","Rest":[1.10]}`
	is(t, parse(t, text).Decode(&got), nil)
	equal(t, []any{got.Inner.A, got.Inner.B, got.Map["k"], got.Name, got.Rest.Raw()}, []any{0, 2, 3, "exact", "[1.10]"})
}

func TestTargetsThatCannotTakeAValue(t *testing.T) {
	value := parse(t, `{"Promoted":1}`)
	var cycle any
	cycle = &cycle
	for _, target := range []any{nil, 1, (*int)(nil), new(struct{ *unexported }), &cycle} {
		if value.Decode(target) == nil {
			t.Errorf("decoded into %T", target)
		}
	}
	is(t, jsonl.Value{}.Decode(new(int)), jsonl.ErrMissing)
}

var errPicky = errors.New("picky")

type picky struct{}

func (*picky) UnmarshalJSON([]byte) error { return errPicky }

func TestAMisfitIsABadLineWithItsPath(t *testing.T) {
	type row struct {
		List  []int8 `json:"a/b"`
		Picky *picky
	}
	data := []byte("{\"a/b\":[1]}\n{\"a/b\":[1,300]}\n{\"Picky\":1}\n{}")
	var rows []row
	var errs []error
	for item, err := range jsonl.Decode[row](t.Context(), jsonl.NewBytesReader(data)) {
		rows, errs = append(rows, item), append(errs, err)
	}
	equal(t, rows, []row{{List: []int8{1}}, {}, {}, {}})
	equal(t, errs[1].Error(), "<memory>:2:11: error[type]: /a~1b/1: the number is out of range for this type")
	equal(t, dataError(t, errs[2]).Text, `{"Picky":1}`)
	is(t, errs[1], jsonl.ErrRange)
	is(t, errs[2], errPicky)

	reader, count := jsonl.NewBytesReader(data, jsonl.SkipBadLines(nil)), 0
	for _, err := range jsonl.Decode[row](t.Context(), reader) {
		is(t, err, nil)
		count++
	}
	equal(t, []int{count, int(reader.BadLines())}, []int{2, 2})
}

type tree []tree

func TestDepthIsLimited(t *testing.T) {
	equal(t, transcript(t, jsonl.NewBytesReader([]byte(nested(100_000)+"\n2"))), "1:depth 2:2")
	deepest, beyond := parse(t, nested(1024)), parse(t, nested(100_000), jsonl.MaxDepth(100_000))
	for _, target := range []any{new(any), new(tree)} {
		is(t, deepest.Decode(target), nil)
		equal(t, string(must(json.Marshal(target))), nested(1024))
		equal(t, dataError(t, beyond.Decode(target)).Kind, "depth")
	}
}

func TestARecordThatIsReadInsideADecodeLoopIsNotOverwritten(t *testing.T) {
	reader := jsonl.NewBytesReader([]byte(numbered(50_000)))
	var kept []jsonl.Record
	var rows []numberedRow
	for row, err := range jsonl.Decode[numberedRow](t.Context(), reader) {
		if rows = append(rows, must(row, err)); row.N%10_000 == 5000 {
			kept = append(kept, must(reader.Read(t.Context())))
		}
	}
	equal(t, []any{len(kept), rows[0]}, []any{5, numberedRow{1, "\t1"}})
	for index, record := range kept {
		equal(t, must(record.Get("n").Int()), int64(10_000*index+5001))
	}
}
