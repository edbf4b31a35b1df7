//go:build cgo

package jsonl

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// location is where a token lies in its record. A Value carries none, so that only an error pays for it.
type location struct {
	// parent is the index of the enclosing bracket, or the token's own if it is a record.
	parent uint32
	// ordinal counts the earlier elements of an array.
	ordinal uint32
	// characters counts those before the token in the batch.
	characters uint32
}

// locate finds all locations in one pass, so that many errors in a large record take linear time.
func (b *batch) locate() []location {
	if known := b.locations.Load(); known != nil {
		return *known
	}
	locations := make([]location, len(b.tokens))
	for index := uint32(0); int(index) < len(locations); index = b.after(index) {
		locations[index].parent = index
	}
	var counted, characters uint32
	for index := range uint32(len(locations)) {
		start := b.start(index)
		characters += uint32(utf8.RuneCountInString(b.text[counted:start]))
		locations[index].characters, counted = characters, start
		end := b.after(index) - 1
		for child, ordinal := index+1, uint32(0); child < end; child, ordinal = b.after(child), ordinal+1 {
			locations[child].parent, locations[child].ordinal = index, ordinal
		}
	}
	b.locations.Store(&locations)
	return locations
}

func (b *batch) start(index uint32) uint32 { return uint32(b.tokens[index].start) &^ escapedBit }

// root is the value's record.
func (v Value) root() Value {
	for locations := v.batch.locate(); locations[v.index].parent != v.index; {
		v.index = locations[v.index].parent
	}
	return v
}

var stepEscapes = strings.NewReplacer("~", "~0", "/", "~1")

// path is the JSON Pointer from the value's record to the value.
func (v Value) path() string {
	var steps []string
	locations := v.batch.locate()
	for index := v.index; locations[index].parent != index; index = locations[index].parent {
		if v.at(locations[index].parent).Kind() == Array {
			steps = append(steps, strconv.Itoa(int(locations[index].ordinal)), "/")
		} else {
			key, _ := v.batch.contents(index - 1)
			steps = append(steps, stepEscapes.Replace(key), "/")
		}
	}
	slices.Reverse(steps)
	return strings.Join(steps, "")
}

// placed is an error of kind "type" at the value. The library trims a batch's records and does not say by how
// much, so the column and the offset count as if the record began its line.
func (v Value) placed(cause error, message string) *Error {
	err := &Error{Kind: "type", Message: message, Err: cause, File: v.batch.name, Path: v.path()}
	if line := v.place(); line.line > 0 {
		locations, root := v.batch.locate(), v.root().index
		err.Line = int64(line.line)
		err.Column = int64(locations[v.index].characters-locations[root].characters) + 1
		err.Offset = int64(line.offset) + int64(v.batch.start(v.index)-v.batch.start(root))
	}
	return err
}

func (v Value) errorAt(cause error, message string) *Error {
	return v.placed(cause, message).withPathInMessage()
}

// misfit places a cause, if there is one, at the value.
func (v Value) misfit(cause error) error {
	if cause == nil {
		return nil
	}
	return v.errorAt(cause, cause.Error())
}

func (e *Error) withPathInMessage() *Error {
	if e.Path != "" {
		e.Message = e.Path + ": " + e.Message
	}
	return e
}

// absence is a lookup that found nothing: the last value that exists, and the rest of the pointer.
type absence struct {
	parent Value
	rest   string
}

// absentText starts no JSON value.
const absentText = "?"

// Require is [Value.Pointer] for a value that has to be there. If it is not, a getter's error still matches
// [ErrMissing], and is an [*Error] with the whole path and the place of the last value on it that exists.
// The other lookups give the zero Value, which knows no place.
func (v Value) Require(pointer string) Value {
	if found := v.Pointer(pointer); found.Exists() || v.batch == nil {
		return found
	}
	if earlier := v.batch.absence; earlier != nil {
		v, pointer = earlier.parent, earlier.rest+pointer
	}
	for strings.HasPrefix(pointer, "/") {
		step, _, _ := strings.Cut(pointer[1:], "/")
		next := v.step(step)
		if !next.Exists() {
			break
		}
		v, pointer = next, pointer[1+len(step):]
	}
	return Value{batch: &batch{
		text: absentText, tokens: make([]token, 1), places: make([]place, 1), absence: &absence{v, pointer},
	}}
}

// missing is the error for a value that does not exist.
func (v Value) missing() error {
	if v.batch == nil {
		return ErrMissing
	}
	err := v.batch.absence.parent.placed(ErrMissing, ErrMissing.Error())
	err.Path += v.batch.absence.rest
	return err.withPathInMessage()
}
