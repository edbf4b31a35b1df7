//go:build cgo

package jsonl

import "unicode/utf8"

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

func firstWord[Text string | []byte](text Text) uint64 {
	_ = text[7]
	return uint64(text[0]) | uint64(text[1])<<8 | uint64(text[2])<<16 | uint64(text[3])<<24 |
		uint64(text[4])<<32 | uint64(text[5])<<40 | uint64(text[6])<<48 | uint64(text[7])<<56
}

// isPlainWord tests eight bytes at once (SWAR) for a control character, a quote, a backslash or a byte past ASCII.
func isPlainWord(word uint64) bool {
	return (word|(word-lowBits*' ')|((word^lowBits*'"')-lowBits)|((word^lowBits*'\\')-lowBits))&highBits == 0
}

var isPlainByte = func() (plain [256]bool) {
	for character := ' '; character < utf8.RuneSelf; character++ {
		plain[character] = character != '"' && character != '\\'
	}
	return plain
}()

// skipPlain is the index of the next byte that is not plain ASCII, or the text's length.
func skipPlain[Text string | []byte](text Text, at int) int {
	for at+8 <= len(text) && isPlainWord(firstWord(text[at:])) {
		at += 8
	}
	if at+8 > len(text) && len(text) >= 8 && isPlainWord(firstWord(text[len(text)-8:])) {
		return len(text)
	}
	for at < len(text) && isPlainByte[text[at]] {
		at++
	}
	return at
}

var shortEscapes = [utf8.RuneSelf]byte{'"': '"', '\\': '\\', '\b': 'b', '\f': 'f', '\n': 'n', '\r': 'r', '\t': 't'}

// appendString escapes what encoding/json does when it does not escape HTML.
func appendString(out []byte, text string) ([]byte, *Error) {
	const digits = "0123456789abcdef"
	out = append(out, '"')
	copied := 0
	for at := skipPlain(text, 0); at < len(text); {
		character, size := rune(text[at]), 1
		if character >= utf8.RuneSelf {
			if character, size = utf8.DecodeRuneInString(text[at:]); size == 1 {
				return out, &Error{Kind: "invalid-utf8", Message: "a string or key to write is not UTF-8"}
			}
		}
		if size == 1 || character == '\u2028' || character == '\u2029' {
			out = append(out, text[copied:at]...)
			copied = at + size
			if size == 1 && shortEscapes[character] != 0 {
				out = append(out, '\\', shortEscapes[character])
			} else {
				out = append(out, '\\', 'u', digits[character>>12], '0', digits[character>>4&15], digits[character&15])
			}
		}
		if at += size; at < len(text) && isPlainByte[text[at]] {
			at = skipPlain(text, at)
		}
	}
	return append(append(out, text[copied:]...), '"'), nil
}

// appendCompact copies valid JSON without its white space.
func appendCompact[Text string | []byte](out []byte, text Text, around nesting) ([]byte, *Error) {
	depth, copied := around.brackets, 0
	for at := 0; at < len(text); at++ {
		switch text[at] {
		case '"':
			for at = skipPlain(text, at+1); text[at] != '"'; {
				if text[at] == '\\' {
					at++
				}
				if at++; isPlainByte[text[at]] {
					at = skipPlain(text, at)
				}
			}
		case '[', '{':
			if depth++; depth > defaultMaxDepth {
				return out, tooDeepToWrite()
			}
		case ']', '}':
			depth--
		case ' ', '\t', '\r', '\n':
			out, copied = append(out, text[copied:at]...), at+1
		}
	}
	return append(out, text[copied:]...), nil
}
