package jsonl

/*
#include <jsonl.h>
#include <stdlib.h>

// Keeps the unused value off Go's heap.
static jsonl_status check_line(jsonl_parser *parser, const void *data, size_t len) {
	jsonl_value value;
	return jsonl_parser_parse(parser, data, len, &value);
}
*/
import "C"

import (
	"bytes"
	"encoding/json"
	"math"
	"runtime"
	"slices"
	"sync"
	"unsafe"
)

const (
	// The library's own ceiling: a text that is already in memory needs no lower one.
	largestValue = 2<<30 - 64<<10
	// After a longer text a parser is freed, since the collector cannot see how much it holds.
	largestPooledText = 1 << 20
)

// parser has the library check single values. Its handles are made at their first use.
type parser struct{ *parserMemory }

type parserMemory struct {
	checker   *C.jsonl_parser
	tokenizer *C.jsonl_reader
	// line is C memory, since the library keeps pointers into it.
	line []byte
}

var parsers = sync.Pool{New: func() any {
	p := &parser{&parserMemory{}}
	runtime.AddCleanup(p, (*parserMemory).free, p.parserMemory)
	return p
}}

func (p *parserMemory) free() {
	C.jsonl_parser_free(p.checker)
	C.jsonl_reader_free(p.tokenizer)
	C.free(unsafe.Pointer(unsafe.SliceData(p.line)))
	*p = parserMemory{}
}

func (p *parser) release() {
	if len(p.line) > largestPooledText {
		p.free()
	}
	parsers.Put(p)
}

// load copies text as one line. Its LFs become tabs, which are also white space outside strings and errors inside.
func (p *parser) load(text []byte) (data unsafe.Pointer, size C.size_t) {
	if len(p.line) <= len(text) {
		C.free(unsafe.Pointer(unsafe.SliceData(p.line)))
		capacity := len(text) + 4096
		p.line = unsafe.Slice((*byte)(C.malloc(C.size_t(capacity))), capacity)
	}
	rest := p.line[:copy(p.line, text)]
	for at := bytes.IndexByte(rest, '\n'); at >= 0; at = bytes.IndexByte(rest, '\n') {
		rest[at], rest = '\t', rest[at+1:]
	}
	p.line[len(text)] = '\n'
	return unsafe.Pointer(&p.line[0]), C.size_t(len(text) + 1)
}

func parserOptions() *C.jsonl_options {
	options := C.jsonl_options_new()
	C.jsonl_options_set(options, C.JSONL_OPTION_STRICT, 1)
	C.jsonl_options_set(options, C.JSONL_OPTION_MAX_RECORD_SIZE, largestValue)
	return options
}

const whiteSpace = " \t\r\n"

// checkValue says why text is not one JSON value that a reader would take.
func checkValue(text []byte) error {
	p := parsers.Get().(*parser)
	defer p.release()
	if p.checker == nil {
		options := parserOptions()
		p.checker = C.jsonl_parser_new(options)
		C.jsonl_options_free(options)
	}
	data, size := p.load(bytes.TrimSuffix(text, []byte("\n")))
	if status := C.check_line(p.checker, data, size); status != C.JSONL_OK {
		return textError(status, C.jsonl_parser_error(p.checker), text)
	}
	return nil
}

// parseValue is a batch whose one record is a copy of text.
func parseValue(text []byte) (*batch, error) {
	p := parsers.Get().(*parser)
	defer p.release()
	if p.tokenizer == nil {
		options := parserOptions()
		// The caller has applied its own limit, and decoding has another.
		C.jsonl_options_set(options, C.JSONL_OPTION_MAX_DEPTH, math.MaxInt32)
		p.tokenizer = C.jsonl_reader_new_push(options, nil)
		C.jsonl_options_free(options)
	}
	text = bytes.Trim(text, whiteSpace)
	data, size := p.load(text)
	var found *C.jsonl_tokens
	status := C.jsonl_reader_push(p.tokenizer, data, size)
	if status == C.JSONL_OK {
		status = C.jsonl_reader_next_tokens(p.tokenizer, &found)
	}
	if status != C.JSONL_OK {
		// A reader would judge the next text by this one.
		defer p.free()
		return nil, textError(status, C.jsonl_reader_error(p.tokenizer), text)
	}
	parsed := &batch{text: string(text), places: make([]place, 1)}
	parsed.tokens = slices.Clone(unsafe.Slice(found.tokens, found.token_count))
	// This read finds nothing, and so ends the library's use of the line.
	C.jsonl_reader_next_tokens(p.tokenizer, &found)
	return parsed, nil
}

// textError describes a fault in a text that is no line of an input.
func textError(status C.jsonl_status, from *C.jsonl_error, text []byte) error {
	err := errorOf("parse", status, from)
	if bad, isBad := err.(*Error); isBad {
		// The cause serves callers that match the errors of encoding/json.
		cause := json.Compact(new(bytes.Buffer), text)
		return &Error{Kind: bad.Kind, Message: bad.Message, Offset: bad.Offset, Err: cause}
	}
	return err
}
