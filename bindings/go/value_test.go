package jsonl_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"jsonl"
)

func TestLookupsChain(t *testing.T) {
	root := parse(t, `{"a": {"b":[1, {"c/~d":null}]},"k":1,"\u006b":2,"":{"":3},"~":4}`)
	list := root.Get("a").Get("b")
	equal(t, list.Raw(), `[1, {"c/~d":null}]`)
	equal(t, []int{root.Len(), list.Len(), list.Index(0).Len()}, []int{5, 2, 0})
	equal(t, root.Pointer("/a/b/1/c~1~0d").Kind(), jsonl.Null)
	equal(t, root.Get("k").Raw()+root.Pointer("//").Raw(), "23")
	equal(t, root.Pointer(""), root)
	for _, absent := range []jsonl.Value{
		root.Get("no").Index(0).Get("b"), root.Index(0), list.Get("0"), list.Index(2), list.Index(-1),
		root.Pointer("a"), root.Pointer("/~"), list.Pointer("/01"), list.Pointer("/+1"), list.Pointer("/-"),
	} {
		equal(t, absent, jsonl.Value{})
	}
	missing := jsonl.Record{}
	equal(t, []any{missing.Exists(), missing.Raw(), missing.Len(), missing.Line()}, []any{false, "", 0, int64(0)})
}

func TestIterationKeepsOrderAndCanStop(t *testing.T) {
	seen := ""
	for key, member := range parse(t, `{"a\n":[[1],{},2,3],"b":true,"b":"s","z":0}`).Members() {
		if key == "z" {
			break
		}
		seen += key + member.Kind().String()
		for index, element := range member.Elements() {
			if index == 3 {
				break
			}
			seen += element.Raw()
		}
	}
	equal(t, seen, "a\narray[1]{}2bbooleanbstring")
}

func TestGettersRefuseWhatWouldChangeTheValue(t *testing.T) {
	equal(t, must(parse(t, "-9223372036854775808").Int()), math.MinInt64)
	equal(t, must(parse(t, "18446744073709551615").Uint()), math.MaxUint64)
	equal(t, must(parse(t, "-0").Uint()), 0)
	equal(t, must(parse(t, "-2.5e-1").Float()), -0.25)
	equal(t, must(parse(t, "true").Bool()), true)
	is(t, second(parse(t, "9223372036854775808").Int()), jsonl.ErrRange)
	is(t, second(parse(t, "-1").Uint()), jsonl.ErrRange)
	is(t, second(parse(t, "1e999").Float()), jsonl.ErrRange)
	is(t, second(parse(t, "1.0").Int()), jsonl.ErrType)
	is(t, second(parse(t, "null").Bool()), jsonl.ErrType)
	is(t, second(jsonl.Value{}.Float()), jsonl.ErrMissing)
	equal(t, second(parse(t, "\n7").Text()).Error(), "<memory>:2:1: error[type]: expected string, found number")
}

func TestEscapesDecodeAsInEncodingJSON(t *testing.T) {
	pieces := []string{"", "é", `\"`, `\\`, `\/`, `\b\f\n\r\t`, `\u0000`, `\u00E9`, `\ud83d`, `\uDE00`, `\ufffd`, "u"}
	for _, first := range pieces {
		for _, middle := range pieces {
			for _, last := range pieces {
				text, want := `"`+first+middle+last+`"`, ""
				is(t, json.Unmarshal([]byte(text), &want), nil)
				equal(t, must(parse(t, text).Text()), want)
			}
		}
	}
}

func TestEncodingJSONFillsAValue(t *testing.T) {
	var got struct {
		List, Null, Absent jsonl.Value
		Record             jsonl.Record
	}
	text := []byte("{\"List\": [1.10,\r\n\t{\"a\": \"\\n\"}], \"Null\": null, \"Record\": " + nested(2000) + "}")
	is(t, json.Unmarshal(text, &got), nil)
	clear(text)
	equal(t, got.List.Raw(), "[1.10,\r\n\t{\"a\": \"\\n\"}]")
	equal(t, must(got.List.Pointer("/1/a").Text()), "\n")
	equal(t, []jsonl.Kind{got.Null.Kind(), got.Absent.Kind()}, []jsonl.Kind{jsonl.Null, jsonl.Missing})
	equal(t, got.Record.Raw(), nested(2000))
	equal(t, second(got.List.Index(1).Int()).Error(), "error[type]: /1: expected integer, found object")

	for _, bad := range []string{"", " \n", "[1", "1\n2", "\"a\nb\"", "\"\xff\"", "\ufeff1"} {
		dataError(t, got.Null.UnmarshalJSON([]byte(bad)))
		is(t, got.List.UnmarshalJSON([]byte("\n 7 \n")), nil)
		equal(t, got.List.Raw()+got.Null.Raw(), "7null")
	}
	long := `"` + strings.Repeat("x", 2<<20) + `"`
	is(t, got.List.UnmarshalJSON([]byte(long)), nil)
	equal(t, got.List.Raw() == long, true)
}
