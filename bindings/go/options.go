package jsonl

// #include <jsonl.h>
import "C"

import (
	"cmp"
	"strings"
)

// An Option changes how a [Reader] or a job reads. Each ignores those that do not concern it.
type Option func(*settings)

type settings struct {
	name       string
	texts      map[C.jsonl_option][]string
	numbers    map[C.jsonl_option]uint64
	rejects    Output
	onBadLine  func(*Error)
	onWarning  func(Warning)
	onProgress func(done, total int64)
	// err is about the first value that cannot be given to the library.
	err error
}

func settingsOf(name string, options []Option) *settings {
	config := &settings{name: name, texts: map[C.jsonl_option][]string{}, numbers: map[C.jsonl_option]uint64{}}
	for _, option := range options {
		option(config)
	}
	return config
}

func number(key C.jsonl_option, value int64) Option {
	return func(config *settings) { config.numbers[key] = uint64(max(value, 0)) }
}

func text(key C.jsonl_option, value string) Option {
	return func(config *settings) { config.texts[key] = []string{value} }
}

func (s *settings) fail(format string, arguments ...any) {
	s.err = cmp.Or(s.err, usageError(format, arguments...))
}

func (s *settings) skipsBadLines() bool {
	return s.numbers[C.JSONL_OPTION_SKIP_BAD_LINES] == 1 || s.rejects.exists()
}

func (s *settings) threads() int { return int(s.numbers[C.JSONL_OPTION_THREADS]) }

// The setters for the fields of a job's options leave the library's default for a zero value.

func (s *settings) setFlag(key C.jsonl_option, isSet bool) {
	if isSet {
		s.numbers[key] = 1
	}
}

func (s *settings) setNumber(key C.jsonl_option, field string, value int64) {
	if value < 0 {
		s.fail("%s is %d, and cannot be negative", field, value)
	} else if value > 0 {
		s.numbers[key] = uint64(value)
	}
}

// setCount is for a field whose zero means none.
func (s *settings) setCount(key C.jsonl_option, field string, value int64) {
	s.numbers[key] = 0
	s.setNumber(key, field, value)
}

func (s *settings) setText(key C.jsonl_option, value string) {
	if value != "" {
		s.addTexts(key, value)
	}
}

func (s *settings) setCharacter(key C.jsonl_option, value rune) {
	if value != 0 {
		s.addTexts(key, string(value))
	}
}

func (s *settings) addTexts(key C.jsonl_option, values ...string) {
	s.texts[key] = append(s.texts[key], values...)
}

// Name sets the input's name in errors. In a job, it is that of each stream or slice that has none of its own.
func Name(name string) Option { return func(config *settings) { config.name = name } }

// Encoding names the input's encoding, such as "windows-1252". UTF-8, UTF-16 and UTF-32 are detected.
func Encoding(name string) Option {
	return func(config *settings) {
		delete(config.texts, C.JSONL_OPTION_ENCODING)
		config.setText(C.JSONL_OPTION_ENCODING, name)
	}
}

// Prefixed reads lines that have text before their object, as the logs of containers do.
func Prefixed() Option { return text(C.JSONL_OPTION_FRAMING, "prefixed") }

// PrefixKey keeps the trimmed prefix of each [Prefixed] line as its record's first member, with this key.
func PrefixKey(key string) Option {
	return text(C.JSONL_OPTION_PREFIX_KEY, strings.ToValidUTF8(key, "?"))
}

// ServerSentEvents reads the data of each server-sent event as a record, but for a last "DONE" in brackets.
func ServerSentEvents() Option { return text(C.JSONL_OPTION_FRAMING, "sse") }

// Strict makes errors of blank lines, byte order marks, and UTF-16 or UTF-32 that was not asked for.
func Strict() Option { return number(C.JSONL_OPTION_STRICT, 1) }

// ObjectsOnly makes each record that is not an object a bad line.
func ObjectsOnly() Option { return number(C.JSONL_OPTION_OBJECTS_ONLY, 1) }

// MaxDepth sets the deepest nesting allowed: 1,024 by default.
func MaxDepth(levels int) Option { return number(C.JSONL_OPTION_MAX_DEPTH, int64(levels)) }

// MaxRecordSize sets the longest line allowed: 256 MiB by default, and at most 64 KiB under 2 GiB.
func MaxRecordSize(bytes int) Option { return number(C.JSONL_OPTION_MAX_RECORD_SIZE, int64(bytes)) }

// Range reads only the records whose first byte is at start or later, and before end. Ranges that tile a file
// give each record once, so goroutines can share one out. It needs a plain UTF-8 file from [Open] or [InputFiles].
func Range(start, end int64) Option {
	return func(config *settings) {
		number(C.JSONL_OPTION_RANGE_START, start)(config)
		number(C.JSONL_OPTION_RANGE_END, end)(config)
	}
}

// SkipBadLines passes each bad line to report, which may be nil, instead of returning it.
// It never hides a damaged compressed stream or a failed read.
func SkipBadLines(report func(*Error)) Option {
	return func(config *settings) {
		config.numbers[C.JSONL_OPTION_SKIP_BAD_LINES] = 1
		if report != nil {
			config.onBadLine = report
		}
	}
}

// Rejects skips bad lines and writes each to output, byte for byte. A reader's rejects are complete once it
// has given [io.EOF]. A record that does not fit its Go type is written trimmed, and may follow the next bad line.
func Rejects(output Output) Option { return func(config *settings) { config.rejects = output } }

// OnBadLine passes report each bad line that is gone past, as by [Validate] and [Repair] or under [Rejects].
// It skips none by itself. Of its function and that of [SkipBadLines], the later counts.
func OnBadLine(report func(*Error)) Option {
	return func(config *settings) { config.onBadLine = report }
}

// OnWarning passes report each warning. Without it, [Result] and [Reader.Warnings] still have the first 100.
func OnWarning(report func(Warning)) Option {
	return func(config *settings) { config.onWarning = report }
}

// MaxWarnings makes [Validate] and [Repair] report only so many warnings, and count the rest.
func MaxWarnings(count int64) Option { return number(C.JSONL_OPTION_MAX_WARNINGS, count) }

// OnProgress passes report the bytes read of the current input, as it is stored, and its size, or 0 if that is
// unknown. A job that holds its records then counts through those in the same way.
func OnProgress(report func(done, total int64)) Option {
	return func(config *settings) { config.onProgress = report }
}

// Schema makes each record that does not fit this JSON Schema a bad line of kind "schema".
func Schema(schema string) Option { return text(C.JSONL_OPTION_SCHEMA, schema) }

// SchemaFile is [Schema] with the schema in a file.
func SchemaFile(path string) Option { return text(C.JSONL_OPTION_SCHEMA_FILE, path) }

// CheckFormats requires a string to have the "format" that the [Schema] gives it.
func CheckFormats() Option { return number(C.JSONL_OPTION_CHECK_FORMATS, 1) }

// Threads sets how many threads a job or [DecodeParallel] works on. The default, 0, is one for each core.
func Threads(count int) Option { return number(C.JSONL_OPTION_THREADS, int64(count)) }

// Memory sets the bytes that a job such as [Sort] holds: 1 GiB by default. The rest goes to unnamed files in TMPDIR.
func Memory(bytes int64) Option { return number(C.JSONL_OPTION_MEMORY, bytes) }

// Seed makes [Sample], [Shuffle] and [Split] repeatable, in every release. Without it, each run differs.
func Seed(seed uint64) Option {
	return func(config *settings) { config.numbers[C.JSONL_OPTION_SEED] = seed }
}

// ChunkSize sets the bytes that a thread takes at a time. Results never depend on it.
func ChunkSize(bytes int) Option { return number(C.JSONL_OPTION_CHUNK_SIZE, int64(bytes)) }

// Kernel chooses "avx512", "avx2", "neon" or "portable" instead of the fastest SIMD kernel.
func Kernel(name string) Option { return text(C.JSONL_OPTION_KERNEL, name) }

// MapFiles maps large files into memory. Nothing may then change them while they are read: truncation ends the
// process with SIGBUS.
func MapFiles() Option { return number(C.JSONL_OPTION_MAP_FILES, 1) }
