//go:build cgo

package jsonl

import (
	"encoding"
	"encoding/json"
	"reflect"
	"sync"
)

// decoder stores a value that is not missing in out, which is addressable. Its error is an *Error.
type decoder func(v Value, out reflect.Value, level int) error

// plan is how to decode into one type. It is a level of indirection, so that a type can contain itself.
type plan struct {
	run decoder
	// keepsValues is set in the plan of a whole target if any part of that refers to its batch.
	keepsValues bool
}

func (p *plan) decode(v Value, out reflect.Value, level int) error {
	if level > mostLevels {
		return v.tooDeep()
	}
	return p.run(v, out, level+1)
}

var plans sync.Map

// planner holds the plans that are being made. None is shared until all are complete.
type planner map[reflect.Type]*plan

func planOf(t reflect.Type) *plan {
	known, isKnown := plans.Load(t)
	if !isKnown {
		parts := planner{}
		whole := parts.plan(t)
		whole.keepsValues = parts[reflect.TypeFor[Value]()] != nil || parts[reflect.TypeFor[Record]()] != nil
		known, _ = plans.LoadOrStore(t, whole)
	}
	return known.(*plan)
}

func (p planner) plan(t reflect.Type) *plan {
	if p[t] == nil {
		p[t] = &plan{}
		p[t].run = p.decoder(t)
	}
	return p[t]
}

func implements[Interface any](t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[Interface]())
}

func (p planner) decoder(t reflect.Type) decoder {
	switch {
	case t == reflect.TypeFor[Value]():
		return func(v Value, out reflect.Value, _ int) error {
			*out.Addr().Interface().(*Value) = v
			return nil
		}
	case t == reflect.TypeFor[Record]():
		return func(v Value, out reflect.Value, _ int) error {
			*out.Addr().Interface().(*Record) = Record{v}
			return nil
		}
	case implements[json.Unmarshaler](t):
		return func(v Value, out reflect.Value, _ int) error {
			return v.misfit(out.Addr().Interface().(json.Unmarshaler).UnmarshalJSON([]byte(v.Raw())))
		}
	}
	decode := p.nonNullDecoder(t)
	kind := t.Kind()
	isNullable := kind == reflect.Pointer || kind == reflect.Interface || kind == reflect.Map || kind == reflect.Slice
	return func(v Value, out reflect.Value, level int) error {
		if v.Kind() != Null {
			return decode(v, out, level)
		}
		if isNullable {
			out.SetZero()
		}
		return nil
	}
}

func (p planner) nonNullDecoder(t reflect.Type) decoder {
	switch zero := reflect.Zero(t); {
	case implements[encoding.TextUnmarshaler](t):
		return decodeText
	case t == reflect.TypeFor[json.Number]():
		return decodeNumberText
	case zero.CanInt():
		return decodeInt
	case zero.CanUint():
		return decodeUint
	case zero.CanFloat():
		return decodeFloat
	}
	switch t.Kind() {
	case reflect.Bool:
		return decodeBool
	case reflect.String:
		return decodeString
	case reflect.Interface:
		return decodeInterface
	case reflect.Pointer:
		return p.pointerDecoder(t)
	case reflect.Slice, reflect.Array:
		return p.listDecoder(t)
	case reflect.Map:
		return p.mapDecoder(t)
	case reflect.Struct:
		return p.structDecoder(t)
	}
	return decodeNothing
}
