//go:build cgo

package jsonl

import (
	"encoding"
	"encoding/json"
	"reflect"
	"sync"
	"time"
)

// encoder appends a value's JSON to out. After an error, what it returns of out is of no use.
type encoder func(out []byte, v reflect.Value, at nesting) ([]byte, *Error)

// The deepest nesting that a reader takes by default.
const defaultMaxDepth = 1024

// nesting counts the brackets and pointers around a value. Their limits also end any cycle.
type nesting struct{ brackets, pointers int32 }

func (n nesting) inBrackets() (inner nesting, fits bool) {
	return nesting{n.brackets + 1, n.pointers}, n.brackets < defaultMaxDepth
}

func tooDeepToWrite() *Error {
	return &Error{Kind: "depth", Message: "nested deeper than 1024 levels, or a value that contains itself"}
}

func refusal(kind string, cause error) *Error {
	return &Error{Kind: kind, Message: cause.Error(), Err: cause}
}

// under adds a step to the front of the path, as an error passes up through a container.
func (e *Error) under(step string) *Error {
	if e.Kind != "depth" {
		e.Path = "/" + stepEscapes.Replace(step) + e.Path
	}
	return e
}

var encoders sync.Map

func encoderOf(t reflect.Type) encoder {
	known, isKnown := encoders.Load(t)
	if !isKnown {
		known, _ = encoders.LoadOrStore(t, encodePlanner{}.plan(t))
	}
	return known.(encoder)
}

// encodePlanner holds the encoders that are being made. None is shared until all are complete.
type encodePlanner map[reflect.Type]*encoder

func (p encodePlanner) plan(t reflect.Type) encoder {
	slot := p[t]
	if slot == nil {
		slot = new(encoder)
		p[t] = slot
		*slot = p.withMethods(t, p.byKind)
	}
	if *slot != nil {
		return *slot
	}
	// The type contains itself.
	return func(out []byte, v reflect.Value, at nesting) ([]byte, *Error) { return (*slot)(out, v, at) }
}

// withMethods prefers a type's own methods. As in encoding/json, those of its pointer count if a value has an address.
func (p encodePlanner) withMethods(t reflect.Type, otherwise func(reflect.Type) encoder) encoder {
	switch t {
	case reflect.TypeFor[Value]():
		return encodeValue
	case reflect.TypeFor[Record]():
		return func(out []byte, v reflect.Value, at nesting) ([]byte, *Error) {
			return encodeValue(out, v.Field(0), at)
		}
	case reflect.TypeFor[time.Time]():
		return encodeTime
	case reflect.TypeFor[*Value](), reflect.TypeFor[*Record](), reflect.TypeFor[*time.Time]():
		return otherwise(t)
	}
	direct, byAddress := methodEncoder(t), methodEncoder(reflect.PointerTo(t))
	if direct == nil {
		direct = otherwise(t)
	}
	if byAddress == nil {
		return direct
	}
	return func(out []byte, v reflect.Value, at nesting) ([]byte, *Error) {
		if v.CanAddr() {
			return byAddress(out, v.Addr(), at)
		}
		return direct(out, v, at)
	}
}

func methodEncoder(t reflect.Type) encoder {
	switch {
	case t.Implements(reflect.TypeFor[json.Marshaler]()):
		return nullOr(encodeMarshaler)
	case t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return nullOr(encodeTextMarshaler)
	}
	return nil
}

func (p encodePlanner) byKind(t reflect.Type) encoder {
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[json.Number]():
		return encodeNumberText
	case zero.CanInt():
		return encodeInt
	case zero.CanUint():
		return encodeUint
	}
	switch t.Kind() {
	case reflect.Bool:
		return encodeBool
	case reflect.Float32:
		return encodeFloat32
	case reflect.Float64:
		return encodeFloat64
	case reflect.String:
		return encodeString
	case reflect.Interface:
		return encodeInterface
	case reflect.Pointer:
		return pointerEncoder(p.plan(t.Elem()))
	case reflect.Slice, reflect.Array:
		return p.listEncoder(t)
	case reflect.Map:
		return p.mapEncoder(t)
	case reflect.Struct:
		return p.structEncoder(t)
	}
	return encodeNothing
}

func encodeNothing(out []byte, v reflect.Value, _ nesting) ([]byte, *Error) {
	return out, refusal("type", &json.UnsupportedTypeError{Type: v.Type()})
}
