package jsonl_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"jsonl"
)

type jobFunc[How, Result any] func(context.Context, jsonl.Input, jsonl.Output, How, ...jsonl.Option) (Result, error)

func inputOf(text string) jsonl.Input { return jsonl.InputBytes([]byte(text)) }

func attempt[How, Result any](t *testing.T, job jobFunc[How, Result], text string, how How, options ...jsonl.Option) (string, Result, error) {
	var out strings.Builder
	result, err := job(t.Context(), inputOf(text), jsonl.OutputStream(&out), how, options...)
	return out.String(), result, err
}

func outputOf[How, Result any](t *testing.T, job jobFunc[How, Result], text string, how How, options ...jsonl.Option) string {
	t.Helper()
	out, _, err := attempt(t, job, text, how, options...)
	is(t, err, nil)
	return out
}

func errorOf[How, Result any](t *testing.T, job jobFunc[How, Result], text string, how How, options ...jsonl.Option) error {
	_, _, err := attempt(t, job, text, how, options...)
	return err
}

// lines has a line for each word.
func lines(words string) string { return strings.Join(append(strings.Fields(words), ""), "\n") }

func TestValidateAndCount(t *testing.T) {
	var bad []int64
	result, err := jsonl.Validate(t.Context(), inputOf(mixed).Named("in"), jsonl.ValidateOptions{},
		jsonl.OnBadLine(func(line *jsonl.Error) { bad = append(bad, line.Line) }))
	is(t, err, jsonl.ErrBadLines)
	equal(t, placeOf(t, err), "in:3:2 +11 ")
	equal(t, bad, []int64{3, 5})
	equal(t, []int64{result.Lines, result.Records, result.BadLines, result.WarningCount}, []int64{5, 4, 2, 1})
	equal(t, result.Warnings[0].Kind, "blank-line")

	var report strings.Builder
	_, err = jsonl.Validate(t.Context(), inputOf("[NaN]"), jsonl.ValidateOptions{Report: jsonl.OutputStream(&report)})
	is(t, err, jsonl.ErrBadLines)
	equal(t, must(parse(t, report.String()).Get("kind").Text()), "non-finite")
	equal(t, must(jsonl.Count(t.Context(), inputOf(mixed))).Records, 4)
}

func TestLayouts(t *testing.T) {
	var out strings.Builder
	must(jsonl.Normalize(t.Context(), inputOf("\ufeff [1, 2]\r\n\n3"), jsonl.OutputStream(&out)))
	equal(t, out.String(), "[1, 2]\n3\n")
	equal(t, outputOf(t, jsonl.Format, `{"b": "é", "a": 1.10}`, jsonl.FormatOptions{ASCII: true, SortKeys: true}), `{"a":1.10,"b":"\u00e9"}`+"\n")
	equal(t, outputOf(t, jsonl.Format, `[1]`, jsonl.FormatOptions{Pretty: true}), "[\n  1\n]\n")
	equal(t, strings.Fields(outputOf(t, jsonl.ToJSON, "1\n2", jsonl.ToJSONOptions{})), []string{"[", "1,", "2", "]"})
	equal(t, outputOf(t, jsonl.ToJSON, `"é"`, jsonl.ToJSONOptions{Sequence: true, Format: jsonl.FormatOptions{ASCII: true}}), "\x1e\"\\u00e9\"\n")
	equal(t, outputOf(t, jsonl.FromJSON, "{\"a\":\n[1,2]}", jsonl.FromJSONOptions{At: "/a"}), lines("1 2"))
	equal(t, outputOf(t, jsonl.FromJSON, "[1,\n2]", jsonl.FromJSONOptions{KeepArrays: true}), lines("[1,2]"))
}

func TestRepair(t *testing.T) {
	out, result, err := attempt(t, jsonl.Repair, "['a']\n[1", jsonl.RepairOptions{})
	is(t, err, jsonl.ErrBadLines)
	equal(t, []string{out, result.Warnings[0].Kind, dataError(t, err).Kind}, []string{lines(`["a"]`), "quotes", "truncated"})
	equal(t, outputOf(t, jsonl.Repair, "[1", jsonl.RepairOptions{CloseTruncated: true}), lines("[1]"))
}

func TestQuery(t *testing.T) {
	type how = jsonl.QueryOptions
	module := filepath.Join(t.TempDir(), "m.jq")
	is(t, os.WriteFile(module, []byte("def twice: 2 * .;"), 0o600), nil)
	for want, options := range map[string]how{
		lines("1 2"): {},
		lines(`["a=\u0000",{"N":7,"S":""},[true]]`): {
			Filter: "[$s, $row, $ARGS.positional]", NullInput: true,
			Variables: map[string]any{"s": "a=\x00", "row": numberedRow{N: 7}}, Arguments: []any{true},
		},
		lines(`[[3],"x"]`): {
			Filter: "[$a, $b]", NullInput: true,
			SlurpFiles: map[string]string{"a": fileOf(t, "3")}, RawFiles: map[string]string{"b": fileOf(t, "x")},
		},
		lines("2 4"):        {Filter: `include "m"; twice`, LibraryPaths: []string{filepath.Dir(module)}, Unbuffered: true},
		"[\n 1,\n 2\n]\n":   {Slurp: true, Indent: 1},
		"[\n\t1,\n\t2\n]\n": {Slurp: true, Tab: true},
		lines("1x 2x"):      {Filter: `. + "x"`, RawInput: true, RawOutput: true},
		"12":                {JoinOutput: true},
		"1\x002\x00":        {RawOutput0: true},
	} {
		equal(t, outputOf(t, jsonl.Query, lines("1 2"), options), want)
	}
	_, result, err := attempt(t, jsonl.Query, lines(`1 "a" 2`), how{Filter: ". + 1 | debug"}, jsonl.SkipBadLines(nil), jsonl.Threads(1))
	equal(t, []any{err, result.Results, result.FilterFailures, result.LastIsTrue}, []any{nil, int64(2), int64(1), true})
	equal(t, result.Messages, lines(`["DEBUG:",2] ["DEBUG:",3]`))
	_, result, err = attempt(t, jsonl.Query, `"goodbye"`, how{Filter: "halt_error(3)", MaxMessages: 3})
	equal(t, []any{err, result.Messages}, []any{&jsonl.HaltError{Code: 3}, "bye"})
	equal(t, dataError(t, errorOf(t, jsonl.Query, "1", how{Filter: ".a"})).Kind, "filter")
	usage(t, errorOf(t, jsonl.Query, "1", how{Filter: "nonsense"}), "nonsense")
	usage(t, errorOf(t, jsonl.Query, "1", how{Variables: map[string]any{"c": make(chan int)}}), "$c")
	usage(t, errorOf(t, jsonl.Query, "1", how{Variables: map[string]any{"a=b": 1}}), "a=b")
}

func TestCSV(t *testing.T) {
	const record = `{"a":{"b":1},"c":"=1"}`
	equal(t, outputOf(t, jsonl.ToCSV, record, jsonl.ToCSVOptions{Delimiter: '\t'}), "a.b\tc\n1\t'=1\n")
	equal(t, outputOf(t, jsonl.ToCSV, record, jsonl.ToCSVOptions{Columns: []string{"c"}, Excel: true, NoFormulaGuard: true}), "\ufeffc\r\n=1\r\n")
	equal(t, errorOf(t, jsonl.ToCSV, record, jsonl.ToCSVOptions{MaxColumns: 1}) != nil, true)
	for _, one := range []struct {
		table, want string
		how         jsonl.FromCSVOptions
	}{
		{"a.b,c\n1,'=1", record, jsonl.FromCSVOptions{Unflatten: true, Unguard: true}},
		{"a;b\n1,5;2", `{"a":1.5,"b":"2"}`, jsonl.FromCSVOptions{Delimiter: ';', DecimalComma: true, Types: map[string]jsonl.ColumnType{"b": jsonl.StringColumn}}},
		{"x,y\na,b\n1,2\n,", `{"a":"1","b":"2"} {"a":null,"b":null}`, jsonl.FromCSVOptions{HeaderLine: 2, Strings: true, KeepEmptyRows: true}},
		{"a,b\n'x,y',z\\,", `{"a":"x,y","b":"z,"}`, jsonl.FromCSVOptions{Quote: '\'', Escape: '\\'}},
		{"a,b\n\"x,y\"", `{"a":"\"x","b":"y\""}`, jsonl.FromCSVOptions{NoQuote: true}},
	} {
		equal(t, outputOf(t, jsonl.FromCSV, one.table, one.how), lines(one.want))
	}
	equal(t, strings.Count(outputOf(t, jsonl.FromCSV, "a,b\nc,d", jsonl.FromCSVOptions{NoHeader: true}), "\n"), 2)
}

func TestParquet(t *testing.T) {
	how := jsonl.ToParquetOptions{Columns: []string{"a"}, Compression: "snappy", RowGroupSize: 1}
	file := outputOf(t, jsonl.ToParquet, lines(`{"a":1,"b":2} {"b":3}`), how)
	equal(t, outputOf(t, jsonl.FromParquet, file, jsonl.FromParquetOptions{}), lines(`{"a":1} {"a":null}`))
	equal(t, outputOf(t, jsonl.FromParquet, file, jsonl.FromParquetOptions{DropNulls: true}), lines(`{"a":1} {}`))
	equal(t, dataError(t, errorOf(t, jsonl.FromParquet, file[:len(file)-5], jsonl.FromParquetOptions{})).Kind, "parquet")
	usage(t, errorOf(t, jsonl.ToParquet, "{}", jsonl.ToParquetOptions{Compression: "zip"}), "zip")
}

func TestStatsAndSchema(t *testing.T) {
	text := strings.Repeat(`{"a":"x"}`+"\n", 50)
	equal(t, strings.Contains(outputOf(t, jsonl.Stats, text, jsonl.StatsOptions{}), `{"path":".a","count":50,`), true)
	equal(t, strings.Contains(outputOf(t, jsonl.Stats, text, jsonl.StatsOptions{MaxPaths: 1}), `{"path":null`), true)
	equal(t, strings.HasPrefix(outputOf(t, jsonl.Stats, text, jsonl.StatsOptions{Table: true}), "path "), true)
	schema := outputOf(t, jsonl.InferSchema, text, jsonl.InferSchemaOptions{Enums: true})
	equal(t, outputOf(t, jsonl.Format, lines(`{"a":"y"} {"a":"x"}`), jsonl.FormatOptions{}, jsonl.Schema(schema), jsonl.SkipBadLines(nil)), lines(`{"a":"x"}`))
}

func TestDatasets(t *testing.T) {
	const a, b, c = `{"k":2,"v":1} `, `{"k":1,"v":2} `, `{"k":2,"v":3} `
	text, byKey := lines(a+b+c), []string{".k"}
	equal(t, outputOf(t, jsonl.Group, text, jsonl.GroupOptions{By: byKey, Of: []string{".v"}, Aggregates: []string{"sum"}, Top: 1}), lines(`{"k":2,"count":2,"v_sum":4}`))
	equal(t, strings.Fields(outputOf(t, jsonl.Group, text, jsonl.GroupOptions{Where: ".v > 1", Table: true}))[:2], []string{"count", "2"})
	equal(t, outputOf(t, jsonl.Sort, text, jsonl.SortOptions{By: byKey, Reverse: true}), lines(a+c+b))
	equal(t, dataError(t, errorOf(t, jsonl.Sort, text, jsonl.SortOptions{By: byKey, Merge: true})).Kind, "order")

	duplicates := fileOf(t, "")
	out, result, err := attempt(t, jsonl.Dedup, text, jsonl.DedupOptions{By: byKey, KeepLast: true, Duplicates: duplicates})
	equal(t, []any{out, result.Dropped, result.Warnings[0].Kind, err}, []any{lines(b + c), int64(1), "dropped", nil})
	equal(t, string(must(os.ReadFile(duplicates))), lines(a))

	join := jsonl.JoinOptions{With: []string{fileOf(t, `{"id":1}`)}, On: byKey, WithOn: []string{".id"}}
	const joined = `{"k":1,"v":2,"id":1} `
	for keep, want := range map[jsonl.JoinKeep]string{"": joined, jsonl.KeepMatched: joined, jsonl.KeepAll: a + joined + c, jsonl.KeepUnmatched: a + c} {
		join.Keep = keep
		equal(t, outputOf(t, jsonl.Join, text, join), lines(want))
	}
}

func TestShufflingRepeatsWithASeedInAnyMemory(t *testing.T) {
	text := numbered(20_000)
	shuffle := func(options ...jsonl.Option) string {
		var out strings.Builder
		must(jsonl.Shuffle(t.Context(), inputOf(text), jsonl.OutputStream(&out), options...))
		return out.String()
	}
	shuffled := shuffle(jsonl.Seed(0))
	equal(t, []bool{shuffled == shuffle(jsonl.Seed(0), jsonl.Memory(64<<10)), shuffled == shuffle()}, []bool{true, false})
	equal(t, outputOf(t, jsonl.Sort, shuffled, jsonl.SortOptions{By: []string{".n"}}) == text, true)
}

func TestSplit(t *testing.T) {
	t.Chdir(t.TempDir())
	split := func(how jsonl.SplitOptions) (sizes []int64) {
		how.Overwrite = true
		for _, path := range must(jsonl.Split(t.Context(), inputOf(lines("1 2 3 4 5 6")), how)).Files {
			sizes = append(sizes, must(jsonl.Count(t.Context(), jsonl.InputFiles(path))).Records)
		}
		return sizes
	}
	equal(t, split(jsonl.SplitOptions{Records: 4}), []int64{4, 2})
	equal(t, split(jsonl.SplitOptions{Bytes: 6}), []int64{3, 3})
	equal(t, slices.Max(split(jsonl.SplitOptions{Parts: 2, Unit: 2})), 4)
	equal(t, split(jsonl.SplitOptions{Ratio: []float64{0.5, 2.5}}), []int64{1, 5})
	how := jsonl.SplitOptions{By: []string{"."}, Prefix: "p", Suffix: ".gz"}
	equal(t, must(jsonl.Split(t.Context(), inputOf(lines("7 8")), how)).Files, []string{"p7.gz", "p8.gz"})
	equal(t, second(jsonl.Split(t.Context(), inputOf("7"), how)) != nil, true)
	how.MaxFiles = 1
	equal(t, second(jsonl.Split(t.Context(), inputOf(lines("1 2")), how)) != nil, true)
	usage(t, second(jsonl.Split(t.Context(), inputOf("1"), jsonl.SplitOptions{})), "one way")
}

func TestParts(t *testing.T) {
	text := lines("1 2 3 4 5")
	equal(t, outputOf(t, jsonl.Head, text, jsonl.HeadOptions{Records: 2}), lines("1 2"))
	equal(t, outputOf(t, jsonl.Head, text, jsonl.HeadOptions{Records: 2, AllButLast: true}), lines("1 2 3"))
	equal(t, outputOf(t, jsonl.Tail, text, jsonl.TailOptions{Records: 2}), lines("4 5"))
	equal(t, outputOf(t, jsonl.Tail, text, jsonl.TailOptions{From: 2}), lines("2 3 4 5"))
	equal(t, outputOf(t, jsonl.Slice, text, jsonl.SliceOptions{From: 2, To: 3}), lines("2 3"))
	equal(t, len(outputOf(t, jsonl.Sample, text, jsonl.SampleOptions{Records: 3})), 6)
	equal(t, outputOf(t, jsonl.Sample, text, jsonl.SampleOptions{Fraction: 1}), text)
	equal(t, outputOf(t, jsonl.Head, text, jsonl.HeadOptions{})+outputOf(t, jsonl.Tail, text, jsonl.TailOptions{})+
		outputOf(t, jsonl.Sample, text, jsonl.SampleOptions{}), "")
	usage(t, errorOf(t, jsonl.Head, text, jsonl.HeadOptions{Records: -1}), "Records")
	usage(t, errorOf(t, jsonl.Sample, text, jsonl.SampleOptions{Records: 1, Fraction: 0.5}), "fraction")
}

func TestTailWaitsForAFileAndFollowsItUntilCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	path, seen := filepath.Join(t.TempDir(), "log"), ""
	out := jsonl.OutputStream(writerFunc(func(data []byte) (int, error) {
		seen += string(data)
		cancel()
		return len(data), nil
	}))
	create := jsonl.OnWarning(func(jsonl.Warning) { is(t, os.WriteFile(path, []byte("1\n"), 0o600), nil) })
	_, err := jsonl.Tail(ctx, jsonl.InputFiles(path), out, jsonl.TailOptions{Follow: true, Retry: true}, create)
	equal(t, []any{seen, errors.Is(err, context.Canceled)}, []any{"1\n", true})
}
