package main

import (
	"bufio"
	"context"
	"encoding/json"
	"hash/crc32"
	"io"
	"iter"

	"jsonl"
)

// wholeEntry has every member of a log record.
type wholeEntry struct {
	Time    string `json:"ts"`
	Level   string `json:"level"`
	Service string `json:"service"`
	Message string `json:"msg"`
	HTTP    struct {
		Method string `json:"method"`
		Path   string `json:"path"`
		Status int64  `json:"status"`
	} `json:"http"`
	Ms     float64 `json:"ms"`
	UserID int64   `json:"user_id"`
	Trace  string  `json:"trace,omitempty"`
}

// wholeTasks take the input, and return the work to time.
var wholeTasks = map[string]func([]byte) func() uint64{
	"jsonl/whole":                 decoding(jsonl.Decode[wholeEntry]),
	"jsonl/whole-parallel":        decoding(jsonl.DecodeParallel[wholeEntry]),
	"jsonl/write-structs":         writing[wholeEntry](withWriter),
	"jsonl/write-maps":            writing[map[string]any](withWriter),
	"encoding-json/write-structs": writing[wholeEntry](withEncoder),
	"encoding-json/write-maps":    writing[map[string]any](withEncoder),
}

// decoding has a digest that depends on the order of the records.
func decoding(decode func(context.Context, *jsonl.Reader) iter.Seq2[wholeEntry, error]) func([]byte) func() uint64 {
	return func(input []byte) func() uint64 {
		return func() (total uint64) {
			for e, err := range decode(context.Background(), jsonl.NewBytesReader(input)) {
				check(err)
				texts := len(e.Time) + len(e.Service) + len(e.Message) + len(e.HTTP.Method) + len(e.HTTP.Path) + len(e.Trace)
				total = 31*total + digest(e.Level, e.HTTP.Status+e.UserID, e.Ms) + uint64(texts)
			}
			return total
		}
	}
}

// So many records are written, since as maps all of them would take gigabytes.
const writtenRecords = 100_000

// writing has the checksum of the output as its digest.
func writing[T any](open func(io.Writer) (write func(any) error, flush func() error)) func([]byte) func() uint64 {
	return func(input []byte) func() uint64 {
		var records []T
		for record, err := range jsonl.Decode[T](context.Background(), jsonl.NewBytesReader(input)) {
			if records = append(records, must(record, err)); len(records) == writtenRecords {
				break
			}
		}
		return func() uint64 {
			sum := crc32.NewIEEE()
			write, flush := open(sum)
			for index := range records {
				check(write(&records[index]))
			}
			check(flush())
			return uint64(sum.Sum32())
		}
	}
}

func withWriter(output io.Writer) (func(any) error, func() error) {
	writer := jsonl.NewWriter(output)
	return writer.Write, writer.Flush
}

func withEncoder(output io.Writer) (func(any) error, func() error) {
	buffered := bufio.NewWriterSize(output, 64<<10)
	encoder := json.NewEncoder(buffered)
	encoder.SetEscapeHTML(false)
	return encoder.Encode, buffered.Flush
}
