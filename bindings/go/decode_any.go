//go:build cgo

package jsonl

import (
	"encoding/json"
	"math"
	"reflect"
	"strconv"
	"strings"
)

func decodeInterface(v Value, out reflect.Value, level int) error {
	if held := out.Elem(); held.Kind() == reflect.Pointer && !held.IsNil() {
		return planOf(held.Type().Elem()).decode(v, held.Elem(), level)
	}
	if out.NumMethod() > 0 {
		return decodeNothing(v, out, level)
	}
	decoded, fits := v.untyped(level)
	if !fits {
		return v.tooDeep()
	}
	out.Set(reflect.ValueOf(decoded))
	return nil
}

// untyped is the value as maps, slices and scalars, unless it is nested too deep.
func (v Value) untyped(level int) (decoded any, fits bool) {
	if level > mostLevels {
		return nil, false
	}
	switch v.Kind() {
	case Bool:
		return v.Raw() == "true", true
	case Number:
		number, err := strconv.ParseFloat(v.Raw(), 64)
		if err != nil || (math.Abs(number) >= 1<<53 && v.isWrittenAsInteger()) {
			return json.Number(strings.Clone(v.Raw())), true
		}
		return number, true
	case String:
		return v.batch.ownedContents(v.index), true
	case Array:
		elements := make([]any, v.Len())
		for index, element := range v.Elements() {
			if elements[index], fits = element.untyped(level + 1); !fits {
				return nil, false
			}
		}
		return elements, true
	case Object:
		members := make(map[string]any, v.Len())
		for key, member := range v.Members() {
			if members[strings.Clone(key)], fits = member.untyped(level + 1); !fits {
				return nil, false
			}
		}
		return members, true
	}
	return nil, true
}
