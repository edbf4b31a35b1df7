// Reads and writes log records in Go: `PROGRAM TASK FILE` prints the best seconds and a digest.
// The peers have a module of their own here, so that the binding depends on nothing.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"time"

	"jsonl"
)

type entry struct {
	Level string `json:"level"`
	HTTP  struct {
		Status int64 `json:"status"`
	} `json:"http"`
	Ms float64 `json:"ms"`
}

func digest(level string, status int64, ms float64) uint64 {
	return uint64(len(level)) + uint64(status) + math.Float64bits(ms)
}

func (e *entry) digest() uint64 { return digest(e.Level, e.HTTP.Status, e.Ms) }

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func byValues(input []byte) (total uint64) {
	for record, err := range jsonl.NewBytesReader(input).Records(context.Background()) {
		check(err)
		total += digest(must(record.Get("level").Text()), must(record.Get("http").Get("status").Int()), must(record.Get("ms").Float()))
	}
	return total
}

func byStructs(input []byte) (total uint64) {
	for e, err := range jsonl.Decode[entry](context.Background(), jsonl.NewBytesReader(input)) {
		check(err)
		total += e.digest()
	}
	return total
}

func byParallelStructs(input []byte) (total uint64) {
	for e, err := range jsonl.DecodeParallel[entry](context.Background(), jsonl.NewBytesReader(input)) {
		check(err)
		total += e.digest()
	}
	return total
}

var tasks = map[string]func([]byte) uint64{
	"jsonl/values":       byValues,
	"jsonl/structs":      byStructs,
	"jsonl/parallel":     byParallelStructs,
	"encoding-json":      byEncodingJSON,
	"gjson":              byGjson,
	"sonic/get":          bySonicGet,
	"sonic/structs":      bySonicStructs,
	"simdjson-go/chunks": bySimdjsonChunks,
	"simdjson-go/stream": bySimdjsonStream,
}

// prepare does what is not timed, and returns what is.
func prepare(task, path string) func() uint64 {
	input := must(os.ReadFile(path))
	if work := tasks[task]; work != nil {
		return func() uint64 { return work(input) }
	}
	if wholeTasks[task] == nil {
		log.Fatal("no task is named ", task)
	}
	return wholeTasks[task](input)
}

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: TASK LOGS")
	}
	work := prepare(os.Args[1], os.Args[2])
	best, total := math.Inf(1), uint64(0)
	for run, spent := 0, 0.0; run < 3 && spent < 1; run++ {
		start := time.Now()
		total = work()
		seconds := time.Since(start).Seconds()
		best, spent = min(best, seconds), spent+seconds
	}
	fmt.Println(best, total)
}
