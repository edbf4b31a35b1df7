//go:build cgo

package jsonl

import (
	"cmp"
	"io"
	"slices"
)

// An Input is what a job reads: files, streams and slices, one after the other. Their compression and encoding
// are detected. The zero Input is empty.
type Input struct{ parts []inputPart }

type inputKind uint8

const (
	inputPath inputKind = iota
	inputStream
	inputBytes
)

type inputPart struct {
	kind inputKind
	// name is the path of a file.
	name   string
	stream io.Reader
	data   []byte
}

// InputFiles reads files, the files below folders, and the members of tar archives.
func InputFiles(paths ...string) Input {
	parts := make([]inputPart, len(paths))
	for index, path := range paths {
		parts[index] = inputPart{kind: inputPath, name: path}
	}
	return Input{parts}
}

// InputStream reads a stream, on another goroutine, and does not close it. If the job ends while a Read blocks,
// that Read is left to finish by itself.
func InputStream(stream io.Reader) Input {
	return Input{[]inputPart{{kind: inputStream, stream: stream}}}
}

// InputBytes reads data in place, so it must not change during the job.
func InputBytes(data []byte) Input { return Input{[]inputPart{{kind: inputBytes, data: data}}} }

// Inputs reads several inputs in turn.
func Inputs(inputs ...Input) (all Input) {
	for _, in := range inputs {
		all.parts = append(all.parts, in.parts...)
	}
	return all
}

// Named gives the input's streams and slices a name for errors and warnings. Files keep their paths.
func (in Input) Named(name string) Input {
	parts := slices.Clone(in.parts)
	for index := range parts {
		if parts[index].kind != inputPath {
			parts[index].name = name
		}
	}
	return Input{parts}
}

func (in Input) addTo(h *handles, defaultName string) {
	for _, part := range in.parts {
		switch {
		case part.kind == inputPath:
			h.addPath(part.name)
		case part.kind == inputBytes:
			h.addBytes(part.data, cmp.Or(part.name, defaultName, "<memory>"))
		case part.stream == nil:
			h.err = cmp.Or(h.err, usageError("the stream of an input is nil"))
		default:
			h.addInput(&input{stream: part.stream, isPolled: true}, cmp.Or(part.name, defaultName, "<stream>"))
		}
	}
}

// An Output is where a job writes. The zero Output is none.
type Output struct {
	kind        outputKind
	path        string
	stream      io.Writer
	compression Compression
}

type outputKind uint8

const (
	noOutput outputKind = iota
	replacedFile
	appendedFile
	outputStream
)

// OutputFile replaces the file at path if the job succeeds, so it may also be an input. The extension chooses
// the compression.
func OutputFile(path string) Output { return Output{kind: replacedFile, path: path} }

// OutputAppend adds whole records to the file at path, in its own compression, beside any other appenders.
func OutputAppend(path string) Output { return Output{kind: appendedFile, path: path} }

// OutputStream writes to a stream, on the goroutine that runs the job, and neither flushes nor closes it.
// As with [io.Copy], a context cannot end a Write that blocks.
func OutputStream(stream io.Writer) Output { return Output{kind: outputStream, stream: stream} }

// Compression is that of an [Output].
type Compression string

// The compressions of an [Output].
const (
	Uncompressed Compression = "none"
	Gzip         Compression = "gzip"
	Bzip2        Compression = "bzip2"
	Zstd         Compression = "zstd"
	XZ           Compression = "xz"
)

// Compressed is the output with this compression, whatever its extension.
func (out Output) Compressed(compression Compression) Output {
	out.compression = compression
	return out
}

func (out Output) exists() bool { return out.kind != noOutput }
