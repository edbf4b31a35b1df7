package jsonl

import (
	"encoding"
	"encoding/json"
	"reflect"
	"strings"
)

func decodeNothing(v Value, out reflect.Value, _ int) *failure {
	return own(v.notA(out.Type().String()))
}

func decodeBool(v Value, out reflect.Value, _ int) *failure {
	flag, err := v.Bool()
	out.SetBool(flag)
	return own(err)
}

func decodeInt(v Value, out reflect.Value, _ int) *failure {
	number, err := v.Int()
	if out.OverflowInt(number) {
		return own(ErrRange)
	}
	out.SetInt(number)
	return own(err)
}

func decodeUint(v Value, out reflect.Value, _ int) *failure {
	number, err := v.Uint()
	if out.OverflowUint(number) {
		return own(ErrRange)
	}
	out.SetUint(number)
	return own(err)
}

func decodeFloat(v Value, out reflect.Value, _ int) *failure {
	number, err := v.float(out.Type().Bits())
	out.SetFloat(number)
	return own(err)
}

func decodeString(v Value, out reflect.Value, _ int) *failure {
	text, err := v.Text()
	out.SetString(text)
	return own(err)
}

func decodeText(v Value, out reflect.Value, _ int) *failure {
	text, err := v.Text()
	if err != nil {
		return own(err)
	}
	return foreign(out.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text)))
}

func decodeNumberText(v Value, out reflect.Value, _ int) *failure {
	if v.Kind() == Number {
		out.SetString(strings.Clone(v.Raw()))
		return nil
	}
	if v.Kind() != String {
		return own(v.notA("number"))
	}
	return decodeQuoted(v, out, 0)
}

// decodeQuoted reads JSON that is held in a string. It is rare, and is left to encoding/json.
func decodeQuoted(v Value, out reflect.Value, _ int) *failure {
	if v.Kind() == Null {
		return planOf(out.Type()).decode(v, out, 0)
	}
	text, err := v.Text()
	if err != nil {
		return own(err)
	}
	return foreign(json.Unmarshal([]byte(text), out.Addr().Interface()))
}
