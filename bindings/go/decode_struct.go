//go:build cgo

package jsonl

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
)

type structPlan struct {
	fields []field
	plans  []*plan
	// The indices of the fields by the length of their names, which rules out most keys at once.
	byLength [][]int
}

// choice is the member that counts for a field.
type choice struct {
	// index is that of the value's token, which is never 0.
	index   uint32
	isExact bool
}

func (p planner) structDecoder(t reflect.Type) decoder {
	s := &structPlan{fields: fieldsOf(t, anyName)}
	for index, field := range s.fields {
		fieldPlan := &plan{run: decodeQuoted}
		if !field.isQuoted {
			fieldPlan = p.plan(field.typ)
		}
		s.plans = append(s.plans, fieldPlan)
		for len(s.byLength) <= len(field.name) {
			s.byLength = append(s.byLength, nil)
		}
		s.byLength[len(field.name)] = append(s.byLength[len(field.name)], index)
	}
	return s.decode
}

func (s *structPlan) decode(v Value, out reflect.Value, level int) error {
	if v.Kind() != Object {
		return v.notA("object")
	}
	var few [16]choice
	chosen := append(few[:0], make([]choice, len(s.fields))...)
	for key, member := range v.Members() {
		if len(key) < len(s.byLength) && s.byLength[len(key)] != nil {
			s.choose(chosen, key, member.index)
		}
	}
	for index, found := range chosen {
		if found.index == 0 {
			continue
		}
		target, err := reach(out, s.fields[index].path)
		if err != nil {
			return v.at(found.index).misfit(err)
		}
		if err := s.plans[index].decode(v.at(found.index), target, level); err != nil {
			return err
		}
	}
	return nil
}

func (s *structPlan) choose(chosen []choice, key string, member uint32) {
	candidates := s.byLength[len(key)]
	for _, index := range candidates {
		if s.fields[index].name == key {
			chosen[index] = choice{member, true}
			return
		}
	}
	for _, index := range candidates {
		if strings.EqualFold(s.fields[index].name, key) {
			if !chosen[index].isExact {
				chosen[index].index = member
			}
			return
		}
	}
}

// reach follows a path through embedded structs, and makes those that are nil pointers.
func reach(out reflect.Value, path []int) (reflect.Value, error) {
	for _, index := range path {
		if out.Kind() == reflect.Pointer {
			if out.IsNil() && !out.CanSet() {
				return out, unsettable(out.Type())
			}
			if out.IsNil() {
				out.Set(reflect.New(out.Type().Elem()))
			}
			out = out.Elem()
		}
		out = out.Field(index)
	}
	// Of an embedded struct that is not exported, reflection reaches only the exported fields.
	if !out.CanSet() {
		if t := out.Type(); t.Kind() != reflect.Struct || implements[json.Unmarshaler](t) || implements[encoding.TextUnmarshaler](t) {
			return out, unsettable(t)
		}
	}
	return out, nil
}

func unsettable(t reflect.Type) error {
	return fmt.Errorf("cannot set the embedded %s, which is not exported", t)
}
