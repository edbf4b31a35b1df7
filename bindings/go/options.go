package jsonl

// An Option changes how a [Reader] reads.
type Option func(*settings)

type settings struct {
	name      string
	texts     map[uint32]string
	numbers   map[uint32]uint64
	onSkipped func(*Error)
}

func settingsOf(name string, options []Option) *settings {
	config := &settings{name: name, texts: map[uint32]string{}, numbers: map[uint32]uint64{}}
	for _, option := range options {
		option(config)
	}
	return config
}

func number(key uint32, value int64) Option {
	return func(config *settings) { config.numbers[key] = uint64(max(value, 0)) }
}

func text(key uint32, value string) Option {
	return func(config *settings) { config.texts[key] = value }
}

// Name sets the input's name in errors.
func Name(name string) Option { return func(config *settings) { config.name = name } }

// Encoding names the input's encoding, such as "windows-1252". UTF-8, UTF-16 and UTF-32 are detected.
func Encoding(name string) Option { return text(optionEncoding, name) }

// Prefixed reads lines that have text before their object, as the logs of containers do.
func Prefixed() Option { return text(optionFraming, "prefixed") }

// PrefixKey keeps the trimmed prefix of each [Prefixed] line as its record's first member, with this key.
func PrefixKey(key string) Option { return text(optionPrefixKey, key) }

// ServerSentEvents reads the data of each server-sent event as a record, but for a last "DONE" in brackets.
func ServerSentEvents() Option { return text(optionFraming, "sse") }

// Strict makes errors of blank lines, byte order marks, and UTF-16 or UTF-32 that was not asked for.
func Strict() Option { return number(optionStrict, 1) }

// ObjectsOnly makes each record that is not an object a bad line.
func ObjectsOnly() Option { return number(optionObjectsOnly, 1) }

// MaxDepth sets the deepest nesting allowed: 1,024 by default.
func MaxDepth(levels int) Option { return number(optionMaxDepth, int64(levels)) }

// MaxRecordSize sets the longest line allowed: 256 MiB by default, and at most 64 KiB under 2 GiB.
func MaxRecordSize(bytes int) Option { return number(optionMaxRecordSize, int64(bytes)) }

// Range reads only the records whose first byte is at start or later, and before end. Ranges that tile a file
// give each record once, so goroutines can share one out. It needs a plain UTF-8 file from [Open].
func Range(start, end int64) Option {
	return func(config *settings) {
		number(optionRangeStart, start)(config)
		number(optionRangeEnd, end)(config)
	}
}

// SkipBadLines passes each bad line to report, which may be nil, instead of returning it.
// It never hides a damaged compressed stream or a failed read.
func SkipBadLines(report func(*Error)) Option {
	if report == nil {
		report = func(*Error) {}
	}
	return func(config *settings) {
		config.numbers[optionSkipBadLines] = 1
		config.numbers[optionYieldSkipped] = 1
		config.onSkipped = report
	}
}
