//go:build cgo

package jsonl

import (
	"encoding"
	"encoding/json"
	"reflect"
	"strings"
)

func decodeNothing(v Value, out reflect.Value, _ int) error {
	return v.notA(out.Type().String())
}

func decodeBool(v Value, out reflect.Value, _ int) error {
	flag, err := v.Bool()
	out.SetBool(flag)
	return err
}

func decodeInt(v Value, out reflect.Value, _ int) error {
	number, err := v.Int()
	if out.OverflowInt(number) {
		return v.misfit(ErrRange)
	}
	out.SetInt(number)
	return err
}

func decodeUint(v Value, out reflect.Value, _ int) error {
	number, err := v.Uint()
	if out.OverflowUint(number) {
		return v.misfit(ErrRange)
	}
	out.SetUint(number)
	return err
}

func decodeFloat(v Value, out reflect.Value, _ int) error {
	number, err := v.float(out.Type().Bits())
	out.SetFloat(number)
	return err
}

func decodeString(v Value, out reflect.Value, _ int) error {
	text, err := v.Text()
	out.SetString(text)
	return err
}

func decodeText(v Value, out reflect.Value, _ int) error {
	text, err := v.Text()
	if err != nil {
		return err
	}
	return v.misfit(out.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text)))
}

func decodeNumberText(v Value, out reflect.Value, _ int) error {
	if v.Kind() == Number {
		out.SetString(strings.Clone(v.Raw()))
		return nil
	}
	if v.Kind() != String {
		return v.notA("number")
	}
	return decodeQuoted(v, out, 0)
}

// decodeQuoted reads JSON that is held in a string. It is rare, and is left to encoding/json.
func decodeQuoted(v Value, out reflect.Value, _ int) error {
	if v.Kind() == Null {
		return planOf(out.Type()).decode(v, out, 0)
	}
	text, err := v.Text()
	if err != nil {
		return err
	}
	return v.misfit(json.Unmarshal([]byte(text), out.Addr().Interface()))
}
