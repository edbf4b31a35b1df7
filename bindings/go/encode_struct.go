//go:build cgo

package jsonl

import (
	"reflect"
	"slices"
)

type fieldEncoder struct {
	name string
	// key is the name in quotes, with its colon.
	key    string
	path   []int
	encode encoder
	// isOmitted is nil for a field that is always written.
	isOmitted func(reflect.Value) bool
}

func (p encodePlanner) structEncoder(t reflect.Type) encoder {
	var fields []fieldEncoder
	for _, field := range fieldsOf(t, isPlainName) {
		encode := p.plan(field.typ)
		if field.isQuoted {
			encode = p.withMethods(field.typ, p.quotedEncoder)
		}
		fields = append(fields, fieldEncoder{field.name, `"` + field.name + `":`, field.path, encode, omission(field)})
	}
	return func(out []byte, v reflect.Value, at nesting) (_ []byte, err *Error) {
		at, fits := at.inBrackets()
		if !fits {
			return out, tooDeepToWrite()
		}
		out = append(out, '{')
		for index := range fields {
			field := &fields[index]
			item := v.Field(field.path[0])
			if len(field.path) > 1 {
				if item = embeddedField(item, field.path[1:]); !item.IsValid() {
					continue
				}
			}
			if field.isOmitted != nil && field.isOmitted(item) {
				continue
			}
			if out, err = field.encode(append(out, field.key...), item, at); err != nil {
				return out, err.under(field.name)
			}
			out = append(out, ',')
		}
		return closeWith(out, '}'), nil
	}
}

// embeddedField is the zero Value if a nil pointer lies on the path.
func embeddedField(v reflect.Value, path []int) reflect.Value {
	for _, index := range path {
		if v = reflect.Indirect(v); !v.IsValid() {
			break
		}
		v = v.Field(index)
	}
	return v
}

func omission(f field) func(reflect.Value) bool {
	omitsEmpty, omitsZero := slices.Contains(f.options, "omitempty"), slices.Contains(f.options, "omitzero")
	switch isZero := zeroTest(f.typ); {
	case omitsEmpty && omitsZero:
		return func(v reflect.Value) bool { return isEmpty(v) || isZero(v) }
	case omitsEmpty:
		return isEmpty
	case omitsZero:
		return isZero
	}
	return nil
}

func isEmpty(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Array, reflect.Map, reflect.Slice, reflect.String:
		return v.Len() == 0
	case reflect.Struct, reflect.Chan, reflect.Func, reflect.Complex64, reflect.Complex128, reflect.UnsafePointer:
		return false
	}
	return v.IsZero()
}

type zeroer interface{ IsZero() bool }

func zeroTest(t reflect.Type) func(reflect.Value) bool {
	isDirect := t.Implements(reflect.TypeFor[zeroer]())
	if !isDirect && !implements[zeroer](t) {
		return reflect.Value.IsZero
	}
	return func(v reflect.Value) bool {
		switch {
		case !v.CanInterface():
			return v.IsZero()
		case isDirect:
			isNil := isNilReference(v) || (v.Kind() == reflect.Interface && isNilReference(v.Elem()))
			return isNil || v.Interface().(zeroer).IsZero()
		case !v.CanAddr():
			copied := reflect.New(t).Elem()
			copied.Set(v)
			v = copied
		}
		return v.Addr().Interface().(zeroer).IsZero()
	}
}
