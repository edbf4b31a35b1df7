//go:build cgo

package jsonl

import (
	"fmt"
	"iter"
	"strconv"
	"strings"
	"sync/atomic"
)

// batch is some valid records with their tokens, laid out as jsonl_tokens in jsonl.h says. Its records never change.
type batch struct {
	name   string
	text   string
	tokens []token
	places []place
	// storage is the memory of text in a batch that is overwritten once its records have been decoded.
	storage []byte
	// locations is made for the first error about a value.
	locations atomic.Pointer[[]location]
	// absence is set in the batch of a missing value from [Value.Require].
	absence *absence
}

// after is the index of the token after the value at index.
func (b *batch) after(index uint32) uint32 {
	if size := uint32(b.tokens[index].len); size&opensBit != 0 {
		return index + size&^opensBit + 1
	}
	return index + 1
}

// contents is the string at index, decoded. Unless it has escapes, it shares the batch's memory.
func (b *batch) contents(index uint32) (text string, isShared bool) {
	found := b.tokens[index]
	start := found.start &^ escapedBit
	text = b.text[start+1 : start+found.len-1]
	if found.start != start {
		return unescape(text), false
	}
	return text, true
}

// Kind is the type of a value.
type Kind uint8

// The six types of JSON, and the absence of a value.
const (
	Missing Kind = iota
	Null
	Bool
	Number
	String
	Array
	Object
)

func (k Kind) String() string {
	names := [...]string{"missing", "null", "boolean", "number", "string", "array", "object"}
	if int(k) < len(names) {
		return names[k]
	}
	return fmt.Sprintf("Kind(%d)", k)
}

var kindByFirstByte = func() (kinds [256]Kind) {
	for first := range kinds {
		kinds[first] = Number
	}
	kinds['n'], kinds['t'], kinds['f'], kinds['"'], kinds['['], kinds['{'] = Null, Bool, Bool, String, Array, Object
	kinds[absentText[0]] = Missing
	return kinds
}()

// A Value is a JSON value that is decoded only when asked. The zero Value is the missing one, which a lookup
// gives when it finds nothing, so that lookups chain.
//
// A Value never changes or expires. While you keep it, it keeps its batch of records, about 64 KiB of text, in
// memory; so do the strings from [Value.Raw] and the keys from [Value.Members].
type Value struct {
	batch         *batch
	index, record uint32
}

// A Record is a valid line: its value and its place.
type Record struct{ Value }

// Line is the physical line, from 1.
func (r Record) Line() int64 { return int64(r.place().line) }

// Offset is the byte offset of the line's start, after decompression and transcoding.
func (r Record) Offset() int64 { return int64(r.place().offset) }

func (v Value) place() place {
	if v.batch == nil {
		return place{}
	}
	return v.batch.places[v.record]
}

func (v Value) at(index uint32) Value { return Value{v.batch, index, v.record} }

func (v Value) nextRecord() Value {
	if int(v.record)+1 == len(v.batch.places) {
		return Value{}
	}
	return Value{v.batch, v.batch.after(v.index), v.record + 1}
}

// inside is the range of tokens between the brackets if the value is of that kind, and otherwise empty.
func (v Value) inside(kind Kind) (first, end uint32) {
	if v.Kind() != kind {
		return 0, 0
	}
	return v.index + 1, v.batch.after(v.index) - 1
}

// Kind is the value's type.
func (v Value) Kind() Kind {
	if v.batch == nil {
		return Missing
	}
	return kindByFirstByte[v.batch.text[v.batch.tokens[v.index].start&^escapedBit]]
}

// Exists reports whether the value is not the missing one.
func (v Value) Exists() bool { return v.batch != nil && v.batch.absence == nil }

// Raw is the value's JSON text, exactly as in the input. It is empty for the missing value.
func (v Value) Raw() string {
	if v.batch == nil {
		return ""
	}
	first, last := v.batch.tokens[v.index], v.batch.tokens[v.batch.after(v.index)-1]
	return v.batch.text[first.start&^escapedBit : last.start&^escapedBit+last.len]
}

// String is the value's JSON text, for printing. The contents of a JSON string come from [Value.Text].
func (v Value) String() string { return v.Raw() }

// MarshalJSON returns the value's JSON text.
func (v Value) MarshalJSON() ([]byte, error) {
	if !v.Exists() {
		return nil, v.missing()
	}
	return []byte(v.Raw()), nil
}

// UnmarshalJSON sets the value to a copy of the JSON text, which may have several lines. As with a
// [encoding/json.RawMessage], null is a value too. Errors about the value have a path, but no file or line.
func (v *Value) UnmarshalJSON(text []byte) error {
	parsed, err := parseValue(text)
	if err == nil {
		*v = Value{batch: parsed}
	}
	return err
}

// Get is an object's member. Of a repeated key, the last counts.
func (v Value) Get(key string) (found Value) {
	index, end := v.inside(Object)
	for b := v.batch; index < end; index = b.after(index + 1) {
		if name := b.tokens[index]; int(name.len) == len(key)+2 || name.start&escapedBit != 0 {
			if text, _ := b.contents(index); text == key {
				found = v.at(index + 1)
			}
		}
	}
	return found
}

// Index is an array's element, from 0. It steps over those before; to visit all, use [Value.Elements].
func (v Value) Index(index int) Value {
	for at, element := range v.Elements() {
		if at == index {
			return element
		}
	}
	return Value{}
}

var pointerEscapes = strings.NewReplacer("~1", "/", "~0", "~")

// Pointer is the value at an RFC 6901 JSON Pointer, such as "/users/0/name". A malformed one finds nothing.
func (v Value) Pointer(pointer string) Value {
	if pointer == "" {
		return v
	}
	steps, isRooted := strings.CutPrefix(pointer, "/")
	if !isRooted {
		return Value{}
	}
	for step := range strings.SplitSeq(steps, "/") {
		v = v.step(step)
	}
	return v
}

func (v Value) step(step string) Value {
	if v.Kind() == Array {
		if index, err := strconv.Atoi(step); err == nil && strconv.Itoa(index) == step {
			return v.Index(index)
		}
		return Value{}
	}
	if tildes := strings.Count(step, "~"); tildes > 0 {
		if tildes != strings.Count(step, "~0")+strings.Count(step, "~1") {
			return Value{}
		}
		step = pointerEscapes.Replace(step)
	}
	return v.Get(step)
}

// Len is the number of elements or members, found by stepping over them. Other values have 0.
func (v Value) Len() (count int) {
	for range v.Elements() {
		count++
	}
	for index, end := v.inside(Object); index < end; index = v.batch.after(index + 1) {
		count++
	}
	return count
}

// Elements iterates over an array. Other values have no elements.
func (v Value) Elements() iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		index, end := v.inside(Array)
		for at := 0; index < end && yield(at, v.at(index)); at++ {
			index = v.batch.after(index)
		}
	}
}

// Members iterates over an object in its order, repeated keys included. Other values have no members.
func (v Value) Members() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		for index, end := v.inside(Object); index < end; index = v.batch.after(index + 1) {
			if key, _ := v.batch.contents(index); !yield(key, v.at(index+1)) {
				return
			}
		}
	}
}
