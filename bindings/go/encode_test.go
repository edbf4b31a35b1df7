package jsonl_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"jsonl"
)

func written(record any) (string, error) {
	var out strings.Builder
	writer := jsonl.NewWriter(&out)
	err := errors.Join(writer.Write(record), writer.Flush())
	return out.String(), err
}

func agreesWithEncodingJSON(t *testing.T, record any) {
	t.Helper()
	var want strings.Builder
	encoder := json.NewEncoder(&want)
	encoder.SetEscapeHTML(false)
	wantErr := encoder.Encode(record)
	if got, err := written(record); got != want.String() || (err == nil) != (wantErr == nil) {
		t.Errorf("%#v: got %s and %v, want %s and %v", record, got, err, want.String(), wantErr)
	}
}

type (
	byValue       int
	byPointer     int
	textByValue   uint8
	textByPointer uint8
	bothMethods   int
	zeroByValue   struct{ N int }
	zeroByPointer struct{ N int }
	plainByte     uint8
	failing       struct{}
	panicking     struct{}
)

func (v byValue) MarshalJSON() ([]byte, error)        { return fmt.Appendf(nil, "[ %d,\n\"<\"]", v), nil }
func (v *byPointer) MarshalJSON() ([]byte, error)     { return fmt.Appendf(nil, `"p%d"`, *v), nil }
func (v textByValue) MarshalText() ([]byte, error)    { return fmt.Appendf(nil, "\"%d", v), nil }
func (v *textByPointer) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "t%d", *v), nil }
func (*bothMethods) MarshalJSON() ([]byte, error)     { return []byte("true"), nil }
func (bothMethods) MarshalText() ([]byte, error)      { return []byte("text"), nil }
func (z zeroByValue) IsZero() bool                    { return z.N == 1 }
func (z *zeroByPointer) IsZero() bool                 { return z.N == 1 }
func (failing) MarshalJSON() ([]byte, error)          { return nil, errPicky }
func (panicking) MarshalJSON() ([]byte, error)        { panic("boom") }
func (*panicking) UnmarshalJSON([]byte) error         { panic("boom") }

type embedding struct {
	*Shared
	unexported
	tagged  `json:"tagged"`
	Hidden  string
	Ignored int `json:"-"`
	Dash    int `json:"-,"`
	Odd     int `json:"a\"b"`
	Spaced  int `json:"<é> 1"`
	Next    *embedding
	private int
}

// Each value is tried alone, and under each tag in each kind of place, since methods and options depend on both.
func TestWritingAgreesWithEncodingJSON(t *testing.T) {
	moment := time.Date(2026, 5, 4, 9, 12, 1, 500, time.FixedZone("", 3600))
	for _, value := range []any{
		true, -7, int8(-8), uint64(math.MaxUint64), uintptr(3), 1.5, float32(0.1), math.Copysign(0, -1), math.Inf(1),
		"a\"\n<é>", label("x"), json.Number("1.50"), json.Number("1 "), json.Number("x"), json.Number(`"1"`),
		[]byte("hi"), []plainByte{1}, [2]byte{1, 2}, []textByValue{1}, []textByPointer{1}, []int{}, [0]int{}, tree{{}, nil},
		[]any{nil, 1, 2.5, "s", false, byPointer(1), map[string]any(nil), []any{}}, map[string]any{"b": 1, "a": nil, "": ","},
		map[label]byPointer{"b": 1, "a": 2}, map[int]bool{10: true, 9: false, -1: true}, map[uint8]int{1: 1}, map[bool]int{},
		map[textByValue]int{2: 1, 1: 2}, map[*textByPointer]int{nil: 1}, map[netip.Addr]int{netip.IPv6Loopback(): 1},
		byValue(1), byPointer(1), textByValue(1), textByPointer(1), bothMethods(1), zeroByValue{1}, zeroByPointer{1},
		moment, moment.AddDate(9000, 0, 0), *big.NewInt(5), json.RawMessage(" {\"a\" : \"\u2028\"} "), json.RawMessage(`"`),
		json.RawMessage(`"a"b"`), json.RawMessage(`"a\"`), json.RawMessage{}, failing{}, make(chan int), 1i, struct{}{},
		parse(t, `{"a": [1.10]}`), jsonl.Record{Value: parse(t, "1")}, embedding{Shared: &Shared{Deep: 1}, Next: &embedding{}},
	} {
		plain := reflect.ValueOf(value)
		pointer := reflect.New(plain.Type())
		pointer.Elem().Set(plain)
		forms := []reflect.Value{plain, pointer, reflect.ValueOf(&value).Elem()}
		if face := reflect.TypeFor[json.Marshaler](); pointer.Type().Implements(face) {
			forms = append(forms, pointer.Convert(face))
		}
		if face := reflect.TypeFor[interface{ IsZero() bool }](); pointer.Type().Implements(face) {
			forms = append(forms, pointer.Convert(face), reflect.Zero(pointer.Type()).Convert(face))
		}
		for _, form := range forms {
			agreesWithEncodingJSON(t, form.Interface())
			for _, options := range []string{"", "name", ",omitempty", ",omitzero", ",omitzero,omitempty", ",string"} {
				tag := reflect.StructTag(`json:"` + options + `"`)
				holder := reflect.New(reflect.StructOf([]reflect.StructField{{Name: "F", Type: form.Type(), Tag: tag}}))
				for _, content := range []reflect.Value{reflect.Zero(form.Type()), form} {
					holder.Elem().Field(0).Set(content)
					agreesWithEncodingJSON(t, holder.Interface())
					agreesWithEncodingJSON(t, holder.Elem().Interface())
				}
			}
		}
	}
}

func TestNumbersAreWrittenAsByEncodingJSON(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		decimal := float64(random.Int64()>>random.IntN(64)) / math.Pow10(random.IntN(12))
		anyBits := math.Float64frombits(random.Uint64())
		agreesWithEncodingJSON(t, []any{decimal, -decimal, math.Nextafter(decimal, 1), float32(decimal), anyBits})
	}
	for power := -12; power < 25; power++ {
		edge := math.Pow10(power)
		agreesWithEncodingJSON(t, []any{edge, math.Nextafter(edge, 0), float32(edge), math.Nextafter32(float32(edge), 0)})
	}
}

func TestEachCharacterIsWrittenAsByEncodingJSONAtEachPlaceInAWord(t *testing.T) {
	characters := []rune("é美😀\u2028\u2029\ufffd")
	for character := range rune(128) {
		characters = append(characters, character)
	}
	for before := range 18 {
		for after := range 10 {
			var texts []any
			around := func(middle string) string { return strings.Repeat("a", before) + middle + strings.Repeat("b", after) }
			for _, character := range characters {
				text := around(string(character))
				texts = append(texts, text, text+text, json.RawMessage("[ "+string(must(json.Marshal(text)))+" ]"))
			}
			agreesWithEncodingJSON(t, texts)
			for _, broken := range []string{"\x80", "\xc3", "\xed\xa0\x80"} {
				equal(t, dataError(t, second(written(around(broken)))).Kind, "invalid-utf8")
			}
		}
	}
}

func TestARefusalNamesItsPathAndCause(t *testing.T) {
	err := second(written(map[string]any{"a/b": []any{1, struct{ F failing }{}}}))
	is(t, err, errPicky)
	equal(t, dataError(t, err).Path, "/a~1b/1/F")
	equal(t, strings.HasPrefix(err.Error(), "error[type]: /a~1b/1/F: "), true)
	var unsupported *json.UnsupportedValueError
	equal(t, errors.As(second(written(math.NaN())), &unsupported), true)
}

func TestCyclesAndDeepValuesAreRefused(t *testing.T) {
	var pointer, deep any
	pointer = &pointer
	members, elements, linked := map[string]any{}, []any{nil}, &embedding{}
	members["a"], elements[0], linked.Next = members, elements, linked
	is(t, json.Unmarshal([]byte(nested(1024)), &deep), nil)
	agreesWithEncodingJSON(t, deep)
	for _, record := range []any{pointer, members, elements, linked, []any{deep}, []any{parse(t, nested(1024))}} {
		equal(t, dataError(t, second(written(record))).Kind, "depth")
	}
}

func TestAMarshalersPanicLeavesNoTrace(t *testing.T) {
	var out strings.Builder
	writer := jsonl.NewWriter(&out)
	equal(t, panicOf(func() { writer.Write([]any{1, panicking{}}) }), "boom")
	is(t, errors.Join(writer.Write(2), writer.Flush()), nil)
	equal(t, out.String(), "2\n")
}
