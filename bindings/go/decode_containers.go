//go:build cgo

package jsonl

import (
	"encoding"
	"encoding/base64"
	"fmt"
	"maps"
	"reflect"
	"strconv"
	"strings"
)

func (p planner) pointerDecoder(t reflect.Type) decoder {
	target := p.plan(t.Elem())
	return func(v Value, out reflect.Value, level int) error {
		if out.IsNil() {
			out.Set(reflect.New(t.Elem()))
		}
		return target.decode(v, out.Elem(), level)
	}
}

func (p planner) listDecoder(t reflect.Type) decoder {
	element := p.plan(t.Elem())
	isSlice := t.Kind() == reflect.Slice
	takesBase64 := isSlice && t.Elem().Kind() == reflect.Uint8
	return func(v Value, out reflect.Value, level int) error {
		if takesBase64 && v.Kind() == String {
			text, _ := v.batch.contents(v.index)
			data, err := base64.StdEncoding.DecodeString(text)
			out.SetBytes(data)
			return v.misfit(err)
		}
		count := v.Len()
		switch {
		case v.Kind() != Array:
			return v.notA("array")
		case isSlice:
			out.Set(reflect.MakeSlice(t, count, count))
		case count > t.Len():
			return v.misfit(fmt.Errorf("%w: %d elements do not fit %s", ErrType, count, t))
		default:
			out.SetZero()
		}
		for index, item := range v.Elements() {
			if err := element.decode(item, out.Index(index), level); err != nil {
				return err
			}
		}
		return nil
	}
}

func (p planner) mapDecoder(t reflect.Type) decoder {
	element, setKey := p.plan(t.Elem()), keySetter(t.Key())
	if setKey == nil {
		return decodeNothing
	}
	return func(v Value, out reflect.Value, level int) error {
		if v.Kind() != Object {
			return v.notA("object")
		}
		if out.IsNil() {
			out.Set(reflect.MakeMapWithSize(t, v.Len()))
		}
		key, item := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
		// A misfit counts only if no later member has the same key.
		var last map[string]Value
		for name, member := range v.Members() {
			key.SetZero()
			item.SetZero()
			err := member.misfit(setKey(key, name))
			if err == nil {
				err = element.decode(member, item, level)
			}
			if err == nil {
				out.SetMapIndex(key, item)
				continue
			}
			if last == nil {
				last = maps.Collect(v.Members())
			}
			if last[name] == member {
				return err
			}
		}
		return nil
	}
}

// keySetter is nil for a type that cannot be a key.
func keySetter(t reflect.Type) func(key reflect.Value, name string) error {
	switch zero := reflect.Zero(t); {
	case implements[encoding.TextUnmarshaler](t):
		return func(key reflect.Value, name string) error {
			return key.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(name))
		}
	case t.Kind() == reflect.String:
		return func(key reflect.Value, name string) error {
			key.SetString(strings.Clone(name))
			return nil
		}
	case zero.CanInt():
		return func(key reflect.Value, name string) error {
			number, err := strconv.ParseInt(name, 10, t.Bits())
			key.SetInt(number)
			return err
		}
	case zero.CanUint():
		return func(key reflect.Value, name string) error {
			number, err := strconv.ParseUint(name, 10, t.Bits())
			key.SetUint(number)
			return err
		}
	}
	return nil
}
