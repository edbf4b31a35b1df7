//go:build !cgo

package jsonl

// Every other file needs cgo, so this is the only error of a build without it.
var _ int = "jsonl needs cgo: set CGO_ENABLED=1 and install a C compiler"
