package jsonl

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"reflect"
	"slices"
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
	if v.batch == nil {
		return ErrMissing
	}
	if failed := planOf(pointer.Type().Elem()).decode(v, pointer.Elem(), 0); failed != nil {
		return failed.in(v)
	}
	return nil
}

// Decode iterates over the reader's records, each decoded into a new T as by [Value.Decode].
// A record that does not fit is a bad line. Errors are otherwise those of [Reader.Records].
func Decode[T any](ctx context.Context, reader *Reader) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var item, zero T
		plan, target := planOf(reflect.TypeFor[T]()), reflect.ValueOf(&item).Elem()
		for record, err := range reader.Records(ctx) {
			item = zero
			if err == nil {
				if failed := plan.decode(record.Value, target, 0); failed != nil {
					bad := failed.in(record.Value)
					bad.Text = strings.Clone(record.Raw())
					if reader.passes(reader.native.refuse(bad)) {
						continue
					}
					item, err = zero, bad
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

// failure is a misfit on its way up, with the steps that led to it, last first.
type failure struct {
	cause error
	// isOwn tells a getter's error from that of an Unmarshaler, which may be an *Error about other data.
	isOwn bool
	steps []string
}

func own(cause error) *failure {
	if cause == nil {
		return nil
	}
	return &failure{cause: cause, isOwn: true}
}

func foreign(cause error) *failure {
	if cause == nil {
		return nil
	}
	return &failure{cause: cause}
}

var stepEscapes = strings.NewReplacer("~", "~0", "/", "~1")

func (f *failure) under(step string) *failure {
	f.steps = append(f.steps, stepEscapes.Replace(step))
	return f
}

func (f *failure) in(v Value) *Error {
	err, isPlaced := f.cause.(*Error)
	if !isPlaced || !f.isOwn {
		err = v.misfit(f.cause)
	}
	if f.cause == errTooDeep {
		err.Kind = "depth"
	} else if len(f.steps) > 0 {
		slices.Reverse(f.steps)
		err.Message = "/" + strings.Join(f.steps, "/") + ": " + err.Message
	}
	return err
}
