//go:build cgo

package jsonl

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"reflect"
	"strings"
)

// Decode stores the value in what target points to, by the rules of [encoding/json.Unmarshal]: tags, embedded
// structs, Unmarshalers and all. It differs where those rules would change data without a word:
//   - In an interface, an integer of 2^53 or more, or a number beyond float64, becomes a [encoding/json.Number].
//   - An array with more elements than its Go array is an error.
//   - Of a repeated key only the last counts, and an exact match of a name beats one in another case.
//
// A field of type [Value] takes any value, undecoded. The first misfit ends the decoding, with an [*Error].
func (v Value) Decode(target any) error {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return fmt.Errorf("cannot decode into %T: it is not a pointer to something", target)
	}
	if !v.Exists() {
		return v.missing()
	}
	return planOf(pointer.Type().Elem()).decode(v, pointer.Elem(), 0)
}

// Decode iterates over the reader's records, each decoded into a new T as by [Value.Decode].
// A record that does not fit is a bad line. Errors are otherwise those of [Reader.Records].
func Decode[T any](ctx context.Context, reader *Reader) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var item, zero T
		plan, target := planOf(reflect.TypeFor[T]()), reflect.ValueOf(&item).Elem()
		for record, err := range reader.records(ctx, !plan.keepsValues) {
			item = zero
			if err == nil {
				if bad := plan.decodeRecord(record.Value, target); bad != nil {
					if reader.refuse(bad) {
						continue
					}
					err = bad
				}
			}
			if !yield(item, err) {
				return
			}
		}
	}
}

// Go ends the whole process when a stack grows too large, so recursion stops well before that.
const mostLevels = 30_000

var errTooDeep = errors.New("nested too deep to decode")

// tooDeep has no path, which would be as long as the nesting.
func (v Value) tooDeep() error {
	err := v.root().errorAt(errTooDeep, errTooDeep.Error())
	err.Kind = "depth"
	return err
}

// decodeRecord gives a record that does not fit as a bad line.
func (p *plan) decodeRecord(record Value, out reflect.Value) *Error {
	err := p.decode(record, out, 0)
	if err == nil {
		return nil
	}
	out.SetZero()
	bad := err.(*Error)
	bad.Text = strings.Clone(record.Raw())
	return bad
}
