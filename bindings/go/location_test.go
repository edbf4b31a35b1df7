package jsonl_test

import (
	"fmt"
	"strings"
	"testing"

	"jsonl"
)

func placeOf(t *testing.T, err error) string {
	t.Helper()
	bad := dataError(t, err)
	return fmt.Sprintf("%s:%d:%d +%d %s", bad.File, bad.Line, bad.Column, bad.Offset, bad.Path)
}

func TestAGettersErrorHasItsPlaceAndPath(t *testing.T) {
	reader := jsonl.NewBytesReader([]byte("[\"é\"]\n"+`{"é":[{},[1e999, "x"]],"a/\u007e":{"":1.5}}`), jsonl.Name("in"))
	must(reader.Read(t.Context()))
	record := must(reader.Read(t.Context()))
	equal(t, placeOf(t, second(record.Int())), "in:2:1 +7 ")
	equal(t, placeOf(t, second(record.Pointer("/é/0").Text())), "in:2:7 +14 /é/0")
	equal(t, placeOf(t, second(record.Pointer("/é/1/0").Float())), "in:2:11 +18 /é/1/0")
	equal(t, placeOf(t, second(record.Get("a/~").Get("").Uint())), "in:2:39 +46 /a~1~0/")
	equal(t, second(record.Pointer("/é/1/1").Bool()).Error(), "in:2:18: error[type]: /é/1/1: expected boolean, found string")
	equal(t, placeOf(t, record.Get("é").Decode(new([]struct{}))), "in:2:10 +17 /é/1")
}

func TestARequiredValueThatIsMissingHasAPlace(t *testing.T) {
	record := parse(t, `{"user":{"id":7}}`)
	equal(t, must(record.Require("/user/id").Int()), 7)
	for _, absent := range []jsonl.Value{
		record.Require("/user/name/first"), record.Get("user").Require("/name").Require("/first"),
	} {
		equal(t, []any{absent.Exists(), absent.Kind(), absent.Raw(), absent.Len()}, []any{false, jsonl.Missing, "", 0})
		for _, err := range []error{second(absent.Text()), absent.Decode(new(int)), second(absent.MarshalJSON())} {
			is(t, err, jsonl.ErrMissing)
			equal(t, placeOf(t, err), "<memory>:1:9 +8 /user/name/first")
		}
	}
	is(t, second(jsonl.Value{}.Require("/a").Int()), jsonl.ErrMissing)
	is(t, second(record.Require("malformed").Int()), jsonl.ErrMissing)
}

func TestEveryElementOfALargeRecordCanFail(t *testing.T) {
	for index, element := range parse(t, "["+strings.Repeat("0,", 100_000)+"0]").Elements() {
		if bad := second(element.Text()).(*jsonl.Error); bad.Column != int64(2+2*index) || bad.Path != fmt.Sprint("/", index) {
			t.Fatal(index, bad)
		}
	}
}

func TestAGetterThatSucceedsAllocatesNothing(t *testing.T) {
	record := parse(t, `{"a":[1,{"b":2}]}`)
	equal(t, testing.AllocsPerRun(10, func() { must(record.Get("a").Index(1).Get("b").Int()) }), 0)
}
