package jsonl

// #include <jsonl.h>
import "C"

import "context"

// ToParquetOptions are those of [ToParquet].
type ToParquetOptions struct {
	Columns []string // Dotted names; by default, all.
	// "zstd", the default; "snappy", "gzip", "lz4", "brotli" or "none". A level may follow, as in "zstd:9".
	Compression  string
	RowGroupSize int64 // In rows. By default, a group has 131,072 or ends at 32 MiB.
}

// ToParquet writes the records as one Parquet file.
func ToParquet(ctx context.Context, in Input, out Output, how ToParquetOptions, options ...Option) (Result, error) {
	j := newJob("to-parquet", C.jsonl_to_parquet, options)
	j.addTexts(C.JSONL_OPTION_COLUMNS, how.Columns...)
	j.setText(C.JSONL_OPTION_PARQUET_COMPRESSION, how.Compression)
	j.setNumber(C.JSONL_OPTION_ROW_GROUP_SIZE, "RowGroupSize", how.RowGroupSize)
	return j.run(ctx, in, out)
}

// FromParquetOptions are those of [FromParquet].
type FromParquetOptions struct {
	DropNulls bool // Leaves out the members that are null.
}

// FromParquet writes a record for each row of Parquet files. The line of an error or a warning is a row's number.
func FromParquet(ctx context.Context, in Input, out Output, how FromParquetOptions, options ...Option) (Result, error) {
	j := newJob("from-parquet", C.jsonl_from_parquet, options)
	j.setFlag(C.JSONL_OPTION_DROP_NULLS, how.DropNulls)
	return j.run(ctx, in, out)
}
