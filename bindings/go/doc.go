// Package jsonl reads and writes JSON Lines through the jsonl C library, which it finds by pkg-config.
//
// A [Reader] has the library decompress, split and validate its input, and copies each batch of records into
// Go memory in one call. So a [Value] is an ordinary, immutable Go value: keep it, or send it to another
// goroutine, even after the reader is closed. [Decode] and [DecodeParallel] give Go types instead, and a [Writer]
// writes them.
//
// Each job, such as [Query], [Sort] or [ToCSV], reads an [Input] on all cores, writes an [Output], and returns a
// [Result] with its counts and warnings. It takes its own options as a struct, and then any [Option] for reading.
// The functions of options run on the caller's goroutine, in input order.
package jsonl
