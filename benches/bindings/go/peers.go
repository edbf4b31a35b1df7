package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"log"
	"strings"
	"unsafe"

	"github.com/bytedance/sonic"
	"github.com/bytedance/sonic/ast"
	"github.com/minio/simdjson-go"
	"github.com/tidwall/gjson"
)

func byEncodingJSON(input []byte) (total uint64) {
	scanner := bufio.NewScanner(bytes.NewReader(input))
	for scanner.Scan() {
		var e entry
		check(json.Unmarshal(scanner.Bytes(), &e))
		total += e.digest()
	}
	check(scanner.Err())
	return total
}

// asText lets a peer read the input in place.
func asText(input []byte) string { return unsafe.String(unsafe.SliceData(input), len(input)) }

func byGjson(input []byte) (total uint64) {
	for line := range strings.Lines(asText(input)) {
		total += digest(gjson.Get(line, "level").Str, gjson.Get(line, "http.status").Int(), gjson.Get(line, "ms").Num)
	}
	return total
}

func bySonicGet(input []byte) (total uint64) {
	for line := range strings.Lines(asText(input)) {
		searcher := ast.NewSearcher(line)
		searcher.ValidateJSON = false
		level, status, ms := must(searcher.GetByPath("level")), must(searcher.GetByPath("http", "status")), must(searcher.GetByPath("ms"))
		total += digest(must(level.String()), must(status.Int64()), must(ms.Float64()))
	}
	return total
}

func bySonicStructs(input []byte) (total uint64) {
	if sonic.APIKind != sonic.UseSonicJSON {
		log.Fatal("sonic does not support this Go or CPU, and would fall back to encoding/json")
	}
	var e entry
	for line := range strings.Lines(asText(input)) {
		e = entry{}
		check(sonic.ConfigFastest.UnmarshalFromString(line, &e))
		total += e.digest()
	}
	return total
}

func simdjsonDigest(parsed *simdjson.ParsedJson) (total uint64) {
	var root, http simdjson.Object
	var found simdjson.Element
	var record simdjson.Iter
	for records := parsed.Iter(); records.Advance() == simdjson.TypeRoot; {
		_, _, err := records.Root(&record)
		check(err)
		must(record.Object(&root))
		level := must(root.FindKey("level", &found).Iter.StringBytes())
		must(root.FindKey("http", &found).Iter.Object(&http))
		status := must(http.FindKey("status", &found).Iter.Int())
		total += digest(asText(level), status, must(root.FindKey("ms", &found).Iter.Float()))
	}
	return total
}

func bySimdjsonChunks(input []byte) (total uint64) {
	const chunkSize = 1 << 20
	var parsed *simdjson.ParsedJson
	for len(input) > 0 {
		end := len(input)
		if end > chunkSize {
			end = bytes.LastIndexByte(input[:chunkSize], '\n') + 1
		}
		parsed = must(simdjson.ParseND(input[:end], parsed, simdjson.WithCopyStrings(false)))
		total, input = total+simdjsonDigest(parsed), input[end:]
	}
	return total
}

func bySimdjsonStream(input []byte) (total uint64) {
	results, reuse := make(chan simdjson.Stream, 10), make(chan *simdjson.ParsedJson, 10)
	simdjson.ParseNDStream(bytes.NewReader(input), results, reuse)
	for result := range results {
		if result.Error == io.EOF {
			break
		}
		total += simdjsonDigest(must(result.Value, result.Error))
		select {
		case reuse <- result.Value:
		default:
		}
	}
	return total
}
