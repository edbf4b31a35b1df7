package jsonl

// #include <jsonl.h>
import "C"

import (
	"context"
	"maps"
	"slices"
)

// ToCSVOptions are those of [ToCSV].
type ToCSVOptions struct {
	Columns        []string // Dotted names. With them it needs one pass; by default it finds all in two.
	Delimiter      rune     // An ASCII character; a comma by default.
	Excel          bool     // Starts with a byte order mark, and ends rows with CRLF.
	NoFormulaGuard bool     // Puts no ' before text that a spreadsheet would take for a formula.
	MaxColumns     int      // The most columns that it may find; 100,000 by default.
}

// ToCSV writes the records as a table with a column for each key.
func ToCSV(ctx context.Context, in Input, out Output, how ToCSVOptions, options ...Option) (Result, error) {
	j := newJob("to-csv", C.jsonl_to_csv, options)
	j.addTexts(C.JSONL_OPTION_COLUMNS, how.Columns...)
	j.setCharacter(C.JSONL_OPTION_DELIMITER, how.Delimiter)
	j.setFlag(C.JSONL_OPTION_EXCEL, how.Excel)
	j.setFlag(C.JSONL_OPTION_NO_FORMULA_GUARD, how.NoFormulaGuard)
	j.setNumber(C.JSONL_OPTION_MAX_COLUMNS, "MaxColumns", int64(how.MaxColumns))
	return j.run(ctx, in, out)
}

// A ColumnType is what [FromCSV] makes of a column's cells.
type ColumnType string

// The types of a table's columns.
const (
	StringColumn  ColumnType = "string"
	NumberColumn  ColumnType = "number"
	BooleanColumn ColumnType = "boolean"
	JSONColumn    ColumnType = "json"
)

// FromCSVOptions are those of [FromCSV].
type FromCSVOptions struct {
	Delimiter     rune                  // An ASCII character; detected by default.
	Quote         rune                  // An ASCII punctuation mark; " by default.
	NoQuote       bool                  // No cell is quoted. It overrides Quote.
	Escape        rune                  // The mark that makes a delimiter, quote or line end after it text.
	HeaderLine    int64                 // From 1; detected by default.
	NoHeader      bool                  // The table has no header. It overrides HeaderLine.
	Types         map[string]ColumnType // By the column's name. Those of the others are inferred.
	Strings       bool                  // Makes every cell that is not empty a string, in one pass.
	DecimalComma  bool                  // Numbers have a decimal comma.
	Unflatten     bool                  // Makes nested objects of dotted names.
	KeepEmptyRows bool                  // Makes a record of nulls of each empty row and blank line.
	Unguard       bool                  // Removes the ' that [ToCSV] puts before a formula.
}

// FromCSV writes a record for each row of a table. What it has to guess is a warning.
func FromCSV(ctx context.Context, in Input, out Output, how FromCSVOptions, options ...Option) (Result, error) {
	j := newJob("from-csv", C.jsonl_from_csv, options)
	j.setCharacter(C.JSONL_OPTION_DELIMITER, how.Delimiter)
	if j.setCharacter(C.JSONL_OPTION_QUOTE, how.Quote); how.NoQuote {
		j.setText(C.JSONL_OPTION_QUOTE, "none")
	}
	j.setCharacter(C.JSONL_OPTION_ESCAPE, how.Escape)
	if j.setNumber(C.JSONL_OPTION_HEADER_LINE, "HeaderLine", how.HeaderLine); how.NoHeader {
		j.numbers[C.JSONL_OPTION_HEADER_LINE] = 0
	}
	for _, name := range slices.Sorted(maps.Keys(how.Types)) {
		j.addTexts(C.JSONL_OPTION_COLUMN_TYPES, name+"="+string(how.Types[name]))
	}
	j.setFlag(C.JSONL_OPTION_STRINGS, how.Strings)
	j.setFlag(C.JSONL_OPTION_DECIMAL_COMMA, how.DecimalComma)
	j.setFlag(C.JSONL_OPTION_UNFLATTEN, how.Unflatten)
	j.setFlag(C.JSONL_OPTION_KEEP_EMPTY_ROWS, how.KeepEmptyRows)
	j.setFlag(C.JSONL_OPTION_UNGUARD, how.Unguard)
	return j.run(ctx, in, out)
}
