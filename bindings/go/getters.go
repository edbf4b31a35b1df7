//go:build cgo

package jsonl

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Bool is the boolean.
func (v Value) Bool() (bool, error) {
	if v.Kind() != Bool {
		return false, v.notA("boolean")
	}
	return v.Raw() == "true", nil
}

// Int is the number, if it is written as an integer and fits.
func (v Value) Int() (int64, error) {
	if v.Kind() != Number {
		return 0, v.notA("integer")
	}
	number, err := strconv.ParseInt(v.Raw(), 10, 64)
	if err != nil {
		return 0, v.notAnInteger()
	}
	return number, nil
}

// Uint is the number, if it is written as an integer and fits.
func (v Value) Uint() (uint64, error) {
	if v.Kind() != Number {
		return 0, v.notA("integer")
	}
	number, err := strconv.ParseUint(v.Raw(), 10, 64)
	if err != nil && v.Raw() != "-0" {
		return 0, v.notAnInteger()
	}
	return number, nil
}

// Float is the nearest float64. A number beyond the largest is out of range, never infinite.
func (v Value) Float() (float64, error) { return v.float(64) }

func (v Value) float(bits int) (float64, error) {
	if v.Kind() != Number {
		return 0, v.notA("number")
	}
	number, err := strconv.ParseFloat(v.Raw(), bits)
	if err != nil {
		return 0, v.misfit(ErrRange)
	}
	return number, nil
}

// Text is the string, decoded, in memory of its own. A lone surrogate escape gives U+FFFD.
func (v Value) Text() (string, error) {
	if v.Kind() != String {
		return "", v.notA("string")
	}
	return v.batch.ownedContents(v.index), nil
}

func (b *batch) ownedContents(index uint32) string {
	text, isShared := b.contents(index)
	if isShared {
		return strings.Clone(text)
	}
	return text
}

func (v Value) isWrittenAsInteger() bool { return !strings.ContainsAny(v.Raw(), ".eE") }

func (v Value) notA(expected string) error {
	if !v.Exists() {
		return v.missing()
	}
	return v.errorAt(ErrType, "expected "+expected+", found "+v.Kind().String())
}

func (v Value) notAnInteger() error {
	if v.isWrittenAsInteger() {
		return v.misfit(ErrRange)
	}
	return v.errorAt(ErrType, "expected an integer, found a number with a fraction or an exponent")
}

var escapeMeanings = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

// unescape decodes the contents of a valid string.
func unescape(text string) string {
	var decoded strings.Builder
	decoded.Grow(len(text))
	for {
		plain, rest, found := strings.Cut(text, `\`)
		decoded.WriteString(plain)
		if !found {
			return decoded.String()
		}
		if rest[0] != 'u' {
			decoded.WriteByte(escapeMeanings[rest[0]])
			text = rest[1:]
			continue
		}
		character := hex(rest[1:5])
		text = rest[5:]
		if utf16.IsSurrogate(character) && strings.HasPrefix(text, `\u`) {
			if joined := utf16.DecodeRune(character, hex(text[2:6])); joined != utf8.RuneError {
				character, text = joined, text[6:]
			}
		}
		decoded.WriteRune(character)
	}
}

func hex(digits string) (value rune) {
	for _, digit := range []byte(digits) {
		value = value<<4 | rune(digit&15+9*(digit>>6))
	}
	return value
}
