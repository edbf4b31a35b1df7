//go:build cgo

package jsonl

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"time"
)

func isNilReference(v reflect.Value) bool {
	return (v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface) && v.IsNil()
}

// nullOr guards an encoder that calls a method.
func nullOr(call encoder) encoder {
	return func(out []byte, v reflect.Value, at nesting) ([]byte, *Error) {
		switch {
		case isNilReference(v):
			return append(out, "null"...), nil
		case !v.CanInterface():
			return out, refusal("type", fmt.Errorf("cannot call the embedded %s, which is not exported", v.Type()))
		}
		return call(out, v, at)
	}
}

func methodFailure(kind string, v reflect.Value, cause error) *Error {
	return refusal(kind, &json.MarshalerError{Type: v.Type(), Err: cause})
}

func encodeMarshaler(out []byte, v reflect.Value, at nesting) ([]byte, *Error) {
	text, err := v.Interface().(json.Marshaler).MarshalJSON()
	if err != nil {
		return out, methodFailure("type", v, err)
	}
	// Most methods give a plain string, which is not worth a call into C.
	if last := len(text) - 1; last > 0 && text[0] == '"' && text[last] == '"' && skipPlain(text[:last], 1) == last {
		return append(out, text...), nil
	}
	err = checkValue(text)
	switch bad, isBad := err.(*Error); {
	case err == nil:
		return appendCompact(out, text, at)
	case !isBad:
		return out, methodFailure("type", v, err)
	case bad.Err != nil:
		return out, methodFailure("syntax", v, bad.Err)
	default:
		return out, bad
	}
}

func encodeTextMarshaler(out []byte, v reflect.Value, _ nesting) ([]byte, *Error) {
	text, err := marshalText(v)
	if err != nil {
		return out, err
	}
	return appendString(out, text)
}

func marshalText(v reflect.Value) (string, *Error) {
	text, err := v.Interface().(encoding.TextMarshaler).MarshalText()
	if err != nil {
		return "", refusal("type", fmt.Errorf("calling MarshalText of %s: %w", v.Type(), err))
	}
	return string(text), nil
}

// contentsOf is the T in v. It goes through the address if there is one, since Interface would then allocate.
func contentsOf[T any](v reflect.Value) T {
	if v.CanAddr() {
		return *v.Addr().Interface().(*T)
	}
	return v.Interface().(T)
}

func encodeValue(out []byte, v reflect.Value, at nesting) ([]byte, *Error) {
	value := contentsOf[Value](v)
	if !value.Exists() {
		return out, methodFailure("type", v, value.missing())
	}
	return appendCompact(out, value.Raw(), at)
}

func encodeTime(out []byte, v reflect.Value, at nesting) ([]byte, *Error) {
	if text, err := contentsOf[time.Time](v).AppendText(append(out, '"')); err == nil {
		return append(text, '"'), nil
	}
	return encodeMarshaler(out, v, at)
}
