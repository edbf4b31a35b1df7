//go:build cgo

package jsonl

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strconv"
)

func encodeBool(out []byte, v reflect.Value, _ nesting) ([]byte, *Error) {
	return strconv.AppendBool(out, v.Bool()), nil
}

func encodeInt(out []byte, v reflect.Value, _ nesting) ([]byte, *Error) {
	return strconv.AppendInt(out, v.Int(), 10), nil
}

func encodeUint(out []byte, v reflect.Value, _ nesting) ([]byte, *Error) {
	return strconv.AppendUint(out, v.Uint(), 10), nil
}

func encodeString(out []byte, v reflect.Value, _ nesting) ([]byte, *Error) {
	return appendString(out, v.String())
}

func encodeFloat32(out []byte, v reflect.Value, _ nesting) ([]byte, *Error) {
	size := float32(math.Abs(v.Float()))
	return appendShortest(out, v.Float(), 32, size != 0 && (size < 1e-6 || size >= 1e21))
}

func encodeFloat64(out []byte, v reflect.Value, _ nesting) ([]byte, *Error) {
	return appendFloat(out, v.Float())
}

func appendFloat(out []byte, number float64) ([]byte, *Error) {
	size := math.Abs(number)
	// Most data has few decimals. No two decimals of up to 15 digits give the same float64, so one that gives
	// this number is its shortest form.
	const scale = 10_000
	if size >= 1.0/scale && size < 1e11 {
		if scaled := int64(size*scale + 0.5); float64(scaled)/scale == size {
			if number < 0 {
				out = append(out, '-')
			}
			out = strconv.AppendInt(out, scaled/scale, 10)
			if fraction := uint32(scaled % scale); fraction != 0 {
				out = append(out, '.')
				for ; fraction != 0; fraction = fraction * 10 % scale {
					out = append(out, '0'+byte(fraction*10/scale))
				}
			}
			return out, nil
		}
	}
	return appendShortest(out, number, 64, size != 0 && (size < 1e-6 || size >= 1e21))
}

// appendShortest writes a number as ECMAScript and encoding/json do.
func appendShortest(out []byte, number float64, bits int, hasExponent bool) ([]byte, *Error) {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		cause := &json.UnsupportedValueError{Value: reflect.ValueOf(number), Str: fmt.Sprint(number)}
		return out, refusal("non-finite", cause)
	}
	if !hasExponent {
		return strconv.AppendFloat(out, number, 'f', -1, bits), nil
	}
	out = strconv.AppendFloat(out, number, 'e', -1, bits)
	if end := len(out); string(out[end-3:end-1]) == "-0" {
		out = append(out[:end-2], out[end-1])
	}
	return out, nil
}

func encodeNumberText(out []byte, v reflect.Value, _ nesting) ([]byte, *Error) {
	if v.Len() == 0 {
		return append(out, '0'), nil
	}
	start := len(out)
	out = append(out, v.String()...)
	// Only a number starts and ends like this and is valid.
	if first := out[start]; (first == '-' || isDigit(first)) && isDigit(out[len(out)-1]) && json.Valid(out[start:]) {
		return out, nil
	}
	return out, refusal("type", fmt.Errorf("the json.Number %q is not a number", v.String()))
}

func isDigit(character byte) bool { return '0' <= character && character <= '9' }

// quotedEncoder puts a scalar's JSON into a string, for the tag option "string".
func (p encodePlanner) quotedEncoder(t reflect.Type) encoder {
	if t.Kind() == reflect.Pointer {
		return pointerEncoder(p.withMethods(t.Elem(), p.quotedEncoder))
	}
	plain := p.byKind(t)
	isText := t.Kind() == reflect.String && t != reflect.TypeFor[json.Number]()
	return func(out []byte, v reflect.Value, at nesting) ([]byte, *Error) {
		if !isText {
			out, err := plain(append(out, '"'), v, at)
			return append(out, '"'), err
		}
		inner, err := plain(out, v, at)
		if err != nil {
			return out, err
		}
		return appendString(out, string(inner[len(out):]))
	}
}
