//go:build cgo

package jsonl

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"unicode"
)

// field is a struct's field under its JSON name. It may lie in an embedded struct.
type field struct {
	name     string
	path     []int
	typ      reflect.Type
	isTagged bool
	isQuoted bool
	// options are those of the tag, such as "omitempty".
	options []string
}

func anyName(string) bool { return true }

// isPlainName reports whether encoding/json takes this name from a tag.
func isPlainName(name string) bool {
	return !strings.ContainsFunc(name, func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("!#$%&()*+-./:;<=>?@[]^_{|}~ ", c)
	})
}

// fieldsOf lists the fields that encoding/json would use. Of several with one name, the least deeply embedded
// counts, and then the tagged one; if that leaves more than one, none does.
func fieldsOf(t reflect.Type, isName func(string) bool) []field {
	all := allFields(t, isName, nil, nil)
	return slices.DeleteFunc(slices.Clone(all), func(candidate field) bool {
		return slices.ContainsFunc(all, func(rival field) bool {
			if rival.name != candidate.name || slices.Equal(rival.path, candidate.path) {
				return false
			}
			isAsDeep := len(rival.path) == len(candidate.path)
			return len(rival.path) < len(candidate.path) || (isAsDeep && (rival.isTagged || !candidate.isTagged))
		})
	})
}

func allFields(t reflect.Type, isName func(string) bool, path []int, outer []reflect.Type) (all []field) {
	if slices.Contains(outer, t) {
		return nil
	}
	for index := range t.NumField() {
		declared := t.Field(index)
		tag, inner := declared.Tag.Get("json"), declared.Type
		if inner.Kind() == reflect.Pointer && inner.Name() == "" {
			inner = inner.Elem()
		}
		parts := strings.Split(tag, ",")
		name, options := parts[0], parts[1:]
		if !isName(name) {
			name = ""
		}
		fieldPath := append(slices.Clip(path), index)
		embedsStruct := declared.Anonymous && inner.Kind() == reflect.Struct
		switch {
		case tag == "-":
		case embedsStruct && name == "":
			all = append(all, allFields(inner, isName, fieldPath, append(slices.Clip(outer), t))...)
		case declared.IsExported() || embedsStruct:
			isScalar := inner.Kind() <= reflect.Float64 || inner.Kind() == reflect.String
			isQuoted := isScalar && slices.Contains(options, "string")
			all = append(all, field{cmp.Or(name, declared.Name), fieldPath, declared.Type, name != "", isQuoted, options})
		}
	}
	return all
}
