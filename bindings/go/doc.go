// Package jsonl reads and writes JSON Lines through the jsonl C library, which it finds by pkg-config.
//
// A [Reader] has the library decompress, split and validate its input, and copies each batch of records into
// Go memory in one call. So a [Value] is an ordinary, immutable Go value: keep it, or send it to another
// goroutine, even after the reader is closed.
package jsonl
