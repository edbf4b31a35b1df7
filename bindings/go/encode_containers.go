//go:build cgo

package jsonl

import (
	"encoding"
	"encoding/base64"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

func pointerEncoder(target encoder) encoder {
	return func(out []byte, v reflect.Value, at nesting) ([]byte, *Error) {
		if v.IsNil() {
			return append(out, "null"...), nil
		}
		if at.pointers++; at.pointers > mostLevels {
			return out, tooDeepToWrite()
		}
		return target(out, v.Elem(), at)
	}
}

// closeWith ends a container, each of whose items was written with a comma after it.
func closeWith(out []byte, bracket byte) []byte {
	if last := len(out) - 1; out[last] == ',' {
		out[last] = bracket
		return out
	}
	return append(out, bracket)
}

func (p encodePlanner) listEncoder(t reflect.Type) encoder {
	element, isSlice := p.plan(t.Elem()), t.Kind() == reflect.Slice
	isBase64 := isSlice && t.Elem().Kind() == reflect.Uint8 && methodEncoder(reflect.PointerTo(t.Elem())) == nil
	return func(out []byte, v reflect.Value, at nesting) (_ []byte, err *Error) {
		at, fits := at.inBrackets()
		switch {
		case isSlice && v.IsNil():
			return append(out, "null"...), nil
		case isBase64:
			return append(base64.StdEncoding.AppendEncode(append(out, '"'), v.Bytes()), '"'), nil
		case !fits:
			return out, tooDeepToWrite()
		}
		out = append(out, '[')
		for index := range v.Len() {
			if out, err = element(out, v.Index(index), at); err != nil {
				return out, err.under(strconv.Itoa(index))
			}
			out = append(out, ',')
		}
		return closeWith(out, ']'), nil
	}
}

type mapEntry[T any] struct {
	key   string
	value T
}

// appendEntries writes an object in the order of its keys.
func appendEntries[T any](
	out []byte, entries []mapEntry[T], at nesting, encode func([]byte, T, nesting) ([]byte, *Error),
) (_ []byte, err *Error) {
	at, fits := at.inBrackets()
	if !fits {
		return out, tooDeepToWrite()
	}
	slices.SortFunc(entries, func(a, b mapEntry[T]) int { return strings.Compare(a.key, b.key) })
	out = append(out, '{')
	for _, entry := range entries {
		if out, err = appendString(out, entry.key); err != nil {
			return out, err
		}
		if out, err = encode(append(out, ':'), entry.value, at); err != nil {
			return out, err.under(entry.key)
		}
		out = append(out, ',')
	}
	return closeWith(out, '}'), nil
}

// Up to so many entries of a map are sorted on the stack.
const fewEntries = 16

func (p encodePlanner) mapEncoder(t reflect.Type) encoder {
	if t == reflect.TypeFor[map[string]any]() {
		return func(out []byte, v reflect.Value, at nesting) ([]byte, *Error) {
			return appendAny(out, contentsOf[map[string]any](v), at)
		}
	}
	element, nameOf := p.plan(t.Elem()), keyNamer(t.Key())
	if nameOf == nil {
		return encodeNothing
	}
	return func(out []byte, v reflect.Value, at nesting) ([]byte, *Error) {
		if v.IsNil() {
			return append(out, "null"...), nil
		}
		entries := slices.Grow(make([]mapEntry[reflect.Value], 0, fewEntries), v.Len())
		key := reflect.New(t.Key()).Elem()
		for entry := v.MapRange(); entry.Next(); {
			key.SetIterKey(entry)
			name, err := nameOf(key)
			if err != nil {
				return out, err
			}
			entries = append(entries, mapEntry[reflect.Value]{name, entry.Value()})
		}
		return appendEntries(out, entries, at, element)
	}
}

// keyNamer is nil for a type that cannot be a key.
func keyNamer(t reflect.Type) func(key reflect.Value) (string, *Error) {
	switch zero := reflect.Zero(t); {
	case t.Kind() == reflect.String:
		return func(key reflect.Value) (string, *Error) { return key.String(), nil }
	case t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return func(key reflect.Value) (string, *Error) {
			if isNilReference(key) {
				return "", nil
			}
			return marshalText(key)
		}
	case zero.CanInt():
		return func(key reflect.Value) (string, *Error) { return strconv.FormatInt(key.Int(), 10), nil }
	case zero.CanUint():
		return func(key reflect.Value) (string, *Error) { return strconv.FormatUint(key.Uint(), 10), nil }
	}
	return nil
}

func encodeInterface(out []byte, v reflect.Value, at nesting) ([]byte, *Error) {
	return appendAny(out, v.Interface(), at)
}

// appendAny needs no reflection for most of what decoding puts in an interface.
func appendAny(out []byte, value any, at nesting) ([]byte, *Error) {
	switch value := value.(type) {
	case nil:
		return append(out, "null"...), nil
	case string:
		return appendString(out, value)
	case float64:
		return appendFloat(out, value)
	case bool:
		return strconv.AppendBool(out, value), nil
	case int:
		return strconv.AppendInt(out, int64(value), 10), nil
	case map[string]any:
		return appendAnyMap(out, value, at)
	}
	return encoderOf(reflect.TypeOf(value))(out, reflect.ValueOf(value), at)
}

func appendAnyMap(out []byte, members map[string]any, at nesting) ([]byte, *Error) {
	if members == nil {
		return append(out, "null"...), nil
	}
	entries := slices.Grow(make([]mapEntry[any], 0, fewEntries), len(members))
	for key, member := range members {
		entries = append(entries, mapEntry[any]{key, member})
	}
	return appendEntries(out, entries, at, appendAny)
}
