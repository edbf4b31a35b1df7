/* jsonl: read, check, mend, query and write JSON Lines. MIT OR Apache-2.0.
 * Generated from the jsonl-ffi crate; do not edit.
 *
 * These rules hold wherever an item says nothing else:
 * - What a `_new` function returns is yours, to free with its `_free`. Freeing NULL does nothing.
 * - Pointers that you pass are borrowed for the call alone.
 * - A handle may move between threads. Calls that take it as `const` may run at the same time; any
 *   other call needs it to itself.
 * - A NULL or an unknown constant gives JSONL_ERROR_ARGUMENT. Outputs are written only on success.
 * - Text is UTF-8. It ends with NUL where no length goes with it.
 * - A callback must return: it must not throw or longjmp.
 * - The library never exits, installs no signal handler, and has no thread alive between calls.
 */

#ifndef JSONL_H
#define JSONL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** The version of this header. `jsonl_version` gives the library's. */
#define JSONL_VERSION "0.1.0"
#define JSONL_VERSION_MAJOR 0
#define JSONL_VERSION_MINOR 1
#define JSONL_VERSION_PATCH 0

/**
 * Takes the reports of one job at a time, and keeps the counts and the error of the last.
 * A job takes NULL if its status is all that you want.
 */
typedef struct jsonl_diagnostics jsonl_diagnostics;

/**
 * Options for any job or reader; each ignores those of the others. NULL stands for the defaults.
 * What a text means is checked when the options are used, and is then a `JSONL_ERROR_USAGE`.
 */
typedef struct jsonl_options jsonl_options;

/**
 * Where output goes. A job opens it, and completes it before it returns.
 */
typedef struct jsonl_sink jsonl_sink;

/**
 * A list of inputs, read one after the other. Compression and encoding are told from their first bytes.
 * Nothing is opened until a job runs, and a source can serve many jobs.
 */
typedef struct jsonl_source jsonl_source;

/**
 * The result of a call: `JSONL_OK` or a reason. Later versions may add reasons.
 */
typedef int32_t jsonl_status;

/**
 * An error or a warning. The library owns it and all that it points to; no pointer is NULL.
 * Later versions may add fields at the end, so only ever hold a pointer to one.
 */
typedef struct jsonl_error {
  /**
   * The reason. It is `JSONL_OK` for a warning.
   */
  jsonl_status code;
  /**
   * The system's error number behind `JSONL_ERROR_IO`, or 0.
   */
  int32_t os_error;
  /**
   * The stable name of a fault in the data, such as "truncated". Otherwise empty.
   */
  const char *kind;
  /**
   * The likely cause and, where there is one, the remedy.
   */
  const char *message;
  /**
   * The name of the input or output, or empty.
   */
  const char *file;
  /**
   * The physical line, from 1; or 0 if the error has no place.
   */
  uint64_t line;
  /**
   * The column, in characters from 1; or 0.
   */
  uint64_t column;
  /**
   * The fault's byte offset, from 0, after decompression and transcoding.
   */
  uint64_t offset;
  /**
   * The byte offset of the line's start.
   */
  uint64_t line_offset;
  /**
   * The line without its LF, or the start of a line past the size limit. No NUL ends it.
   */
  const uint8_t *bytes;
  /**
   * The length of `bytes`.
   */
  size_t bytes_len;
} jsonl_error;

/**
 * Takes a bad line that the job goes past, or a warning; `error` lasts for the call. Return 0 to go on, or
 * anything else to cancel. It runs on the thread that called the job, in input order.
 */
typedef int (*jsonl_diagnostic_fn)(void *context, const struct jsonl_error *error);

/**
 * Takes the bytes read of the current input, as it is stored, and its size, or 0 if that is unknown.
 * Return 0 to go on, or anything else to cancel. It runs on the thread that called the job, after each chunk.
 */
typedef int (*jsonl_progress_fn)(void *context, uint64_t bytes, uint64_t total);

/**
 * Names a count.
 */
typedef uint32_t jsonl_counter;

/**
 * Names an option. Each says whether it is a flag (0 or 1), a number, a text or a list of texts.
 */
typedef uint32_t jsonl_option;

/**
 * Takes all `len` bytes and returns 0. Any other result is a failure, taken as an `errno`.
 * It runs on the thread of the call that writes.
 */
typedef int (*jsonl_write_fn)(void *context, const uint8_t *data, size_t len);

/**
 * Fills `buffer` with up to `capacity` bytes, sets `*len` to their number, and returns 0. No bytes mean
 * the end. Any other result is a failure, taken as an `errno`. It may run on another thread than the
 * caller's, but on one at a time, and a job cannot end while it blocks.
 */
typedef int (*jsonl_read_fn)(void *context, uint8_t *buffer, size_t capacity, size_t *len);

/**
 * Physical lines read.
 */
#define JSONL_COUNT_LINES 1

/**
 * Lines that are not blank, good or bad.
 */
#define JSONL_COUNT_RECORDS 2

/**
 * Bad lines.
 */
#define JSONL_COUNT_INVALID 3

/**
 * Warnings, those past `JSONL_OPTION_MAX_WARNINGS` too.
 */
#define JSONL_COUNT_WARNINGS 4

/**
 * Flag: put each member and element on a line of its own. The output is then not JSON Lines.
 */
#define JSONL_OPTION_PRETTY 30

/**
 * Flag: escape every character past ASCII.
 */
#define JSONL_OPTION_ASCII 31

/**
 * Flag: order members by their keys.
 */
#define JSONL_OPTION_SORT_KEYS 32

/**
 * Flag: `jsonl_to_json` writes an RFC 7464 sequence, in place of an array.
 */
#define JSONL_OPTION_SEQUENCE 33

/**
 * Flag: write the findings as JSON Lines, in place of text for people.
 */
#define JSONL_OPTION_REPORT 20

/**
 * Number: the warnings that `jsonl_validate` reports; later ones are only counted. By default, all.
 */
#define JSONL_OPTION_MAX_WARNINGS 21

/**
 * Number: the threads that work, the caller's among them. The default, 0, is one for each core.
 */
#define JSONL_OPTION_THREADS 1

/**
 * Flag: blank lines, byte order marks, and UTF-16 or UTF-32 that was not asked for are errors.
 */
#define JSONL_OPTION_STRICT 2

/**
 * Text: the input's encoding, such as "windows-1252". UTF-8, UTF-16 and UTF-32 are detected.
 */
#define JSONL_OPTION_ENCODING 3

/**
 * Number: the deepest nesting allowed; 1,024 by default.
 */
#define JSONL_OPTION_MAX_DEPTH 4

/**
 * Number: the longest line allowed, in bytes; 256 MiB by default, and at most 64 KiB under 2 GiB.
 */
#define JSONL_OPTION_MAX_RECORD_SIZE 5

/**
 * Number: read only records whose first byte is at this offset or later. It needs a plain file or a buffer.
 */
#define JSONL_OPTION_RANGE_START 6

/**
 * Number: read only records whose first byte is before this offset.
 */
#define JSONL_OPTION_RANGE_END 7

/**
 * Flag: report bad lines and go on, in place of stopping at the first.
 */
#define JSONL_OPTION_SKIP_BAD_LINES 8

/**
 * Text: "avx512", "avx2", "neon" or "portable", in place of the fastest kernel.
 */
#define JSONL_OPTION_KERNEL 9

/**
 * Number: the bytes that a thread takes at a time. Results never depend on it.
 */
#define JSONL_OPTION_CHUNK_SIZE 10

/**
 * Flag: map large files into memory. Nothing may then change them while they are read; a cut raises `SIGBUS`.
 */
#define JSONL_OPTION_MAP_FILES 11

/**
 * Flag: a record that is not an object is a bad line.
 */
#define JSONL_OPTION_OBJECTS_ONLY 12

/**
 * Success.
 */
#define JSONL_OK 0

/**
 * A bad line or a damaged compressed stream stopped the work.
 */
#define JSONL_ERROR_DATA 1

/**
 * The job ran to its end and its output is complete, but it found bad lines, and reported each.
 */
#define JSONL_ERROR_BAD_LINES 2

/**
 * Opening, reading or writing failed.
 */
#define JSONL_ERROR_IO 3

/**
 * The output is a pipe that its reader has closed. Ignore `SIGPIPE` to see this.
 */
#define JSONL_ERROR_CLOSED 4

/**
 * The options cannot work, by themselves or on this input.
 */
#define JSONL_ERROR_USAGE 5

/**
 * An argument is NULL, an unknown constant, or text that is not UTF-8.
 */
#define JSONL_ERROR_ARGUMENT 6

/**
 * `jsonl_diagnostics_cancel` was called, or a callback asked to stop.
 */
#define JSONL_ERROR_CANCELLED 7

/**
 * A bug in the library. The handles of the call can still be freed.
 */
#define JSONL_ERROR_INTERNAL 8

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Diagnostics with no callbacks.
 */
struct jsonl_diagnostics *jsonl_diagnostics_new(void);

/**
 * Frees diagnostics.
 */
void jsonl_diagnostics_free(struct jsonl_diagnostics *diagnostics);

/**
 * Sets the callback for bad lines and warnings; NULL removes it. Keep `context` while it is set.
 */
jsonl_status jsonl_diagnostics_set_callback(struct jsonl_diagnostics *diagnostics,
                                            jsonl_diagnostic_fn callback,
                                            void *context);

/**
 * Sets the callback for progress; NULL removes it. Keep `context` while it is set.
 */
jsonl_status jsonl_diagnostics_set_progress(struct jsonl_diagnostics *diagnostics,
                                            jsonl_progress_fn callback,
                                            void *context);

/**
 * Skips bad lines and writes each to `rejects`, byte for byte; NULL ends that. The sink's settings are
 * copied, so it may be freed; if it is a memory sink, it gets the bytes.
 */
jsonl_status jsonl_diagnostics_set_rejects(struct jsonl_diagnostics *diagnostics,
                                           const struct jsonl_sink *rejects);

/**
 * Makes the running job, and each later one with this handle, end with `JSONL_ERROR_CANCELLED`.
 * Any thread may call it at any time, and so may a signal handler.
 */
jsonl_status jsonl_diagnostics_cancel(const struct jsonl_diagnostics *diagnostics);

/**
 * A count of the last job.
 */
jsonl_status jsonl_diagnostics_count(const struct jsonl_diagnostics *diagnostics,
                                     jsonl_counter counter,
                                     uint64_t *count);

/**
 * Why the last job failed, or NULL if it did not. It lasts until the handle is used again or freed.
 */
const struct jsonl_error *jsonl_diagnostics_error(const struct jsonl_diagnostics *diagnostics);

/**
 * Writes each record's own bytes, trimmed, with LF: no byte order mark, CR or blank line.
 */
jsonl_status jsonl_normalize(const struct jsonl_source *source,
                             struct jsonl_sink *sink,
                             const struct jsonl_options *options,
                             const struct jsonl_diagnostics *diagnostics);

/**
 * Writes each record minified, or as `JSONL_OPTION_PRETTY`, `_ASCII` and `_SORT_KEYS` say.
 */
jsonl_status jsonl_fmt(const struct jsonl_source *source,
                       struct jsonl_sink *sink,
                       const struct jsonl_options *options,
                       const struct jsonl_diagnostics *diagnostics);

/**
 * Writes the records as one JSON array, or as `JSONL_OPTION_SEQUENCE` says, in the layout of `jsonl_fmt`.
 */
jsonl_status jsonl_to_json(const struct jsonl_source *source,
                           struct jsonl_sink *sink,
                           const struct jsonl_options *options,
                           const struct jsonl_diagnostics *diagnostics);

/**
 * Checks every line, and gives `JSONL_ERROR_BAD_LINES` if any is bad. `sink` may be NULL; it gets the line
 * "N records, M invalid", or with `JSONL_OPTION_REPORT` a record for each error and warning.
 */
jsonl_status jsonl_validate(const struct jsonl_source *source,
                            struct jsonl_sink *sink,
                            const struct jsonl_options *options,
                            const struct jsonl_diagnostics *diagnostics);

/**
 * Counts the lines that are not blank, without parsing them, as `JSONL_COUNT_RECORDS`. `sink` may be NULL;
 * it gets the number as a line.
 */
jsonl_status jsonl_count(const struct jsonl_source *source,
                         struct jsonl_sink *sink,
                         const struct jsonl_options *options,
                         const struct jsonl_diagnostics *diagnostics);

/**
 * Options with every default.
 */
struct jsonl_options *jsonl_options_new(void);

/**
 * Frees options.
 */
void jsonl_options_free(struct jsonl_options *options);

/**
 * Sets a flag or a number.
 */
jsonl_status jsonl_options_set(struct jsonl_options *options, jsonl_option key, uint64_t value);

/**
 * Sets a text, or adds one to a list. The text is copied.
 */
jsonl_status jsonl_options_set_text(struct jsonl_options *options, jsonl_option key, const char *text);

/**
 * A sink that collects its output in memory, until it is set to something else.
 */
struct jsonl_sink *jsonl_sink_new(void);

/**
 * Frees a sink.
 */
void jsonl_sink_free(struct jsonl_sink *sink);

/**
 * Writes a temporary file that replaces `path` on success, with the old file's permissions. It is safe
 * when `path` is also an input. The extension chooses the compression. A device or pipe is written directly.
 */
jsonl_status jsonl_sink_set_path(struct jsonl_sink *sink, const char *path);

/**
 * Adds to the end of `path`, which is created if need be, in its own compression. A torn last line is
 * ended first.
 */
jsonl_status jsonl_sink_set_append(struct jsonl_sink *sink, const char *path);

/**
 * Writes to an open descriptor. It is duplicated, so you still close yours.
 */
jsonl_status jsonl_sink_set_fd(struct jsonl_sink *sink, int fd);

/**
 * Hands the output to `write`. Keep `context` for as long as anything writes to this sink.
 */
jsonl_status jsonl_sink_set_callback(struct jsonl_sink *sink, jsonl_write_fn write, void *context);

/**
 * Compresses with "gzip", "bzip2", "zstd", "xz" or "none", whatever the path's extension.
 */
jsonl_status jsonl_sink_set_compression(struct jsonl_sink *sink, const char *name);

/**
 * What a memory sink has collected since it was last opened. No NUL ends it. The bytes are the sink's,
 * and last until it is written to again or freed.
 */
jsonl_status jsonl_sink_bytes(const struct jsonl_sink *sink, const uint8_t **data, size_t *len);

/**
 * A source with no inputs.
 */
struct jsonl_source *jsonl_source_new(void);

/**
 * Frees a source.
 */
void jsonl_source_free(struct jsonl_source *source);

/**
 * Adds a file by its path, which is copied.
 */
jsonl_status jsonl_source_add_path(struct jsonl_source *source, const char *path);

/**
 * Adds an open file, pipe or socket, to be read from where it stands. The descriptor is duplicated, so
 * you still close yours. `name` is for diagnostics, and may be NULL.
 */
jsonl_status jsonl_source_add_fd(struct jsonl_source *source, int fd, const char *name);

/**
 * Adds bytes that are not copied: keep them, unchanged, for as long as anything reads this input.
 * They need no padding and no NUL. `name` may be NULL.
 */
jsonl_status jsonl_source_add_buffer(struct jsonl_source *source,
                                     const void *data,
                                     size_t len,
                                     const char *name);

/**
 * Adds a stream that `read` delivers. Keep `context` for as long as anything reads this input.
 * `name` may be NULL.
 */
jsonl_status jsonl_source_add_callback(struct jsonl_source *source,
                                       jsonl_read_fn read,
                                       void *context,
                                       const char *name);

/**
 * A few words on a status. The text is static, and never NULL.
 */
const char *jsonl_status_text(jsonl_status status);

/**
 * The library's version, such as "0.1.0". The text is static.
 */
const char *jsonl_version(void);

/**
 * The kernel in use by default: "avx512", "avx2", "neon" or "portable". The text is static.
 * NULL if the environment's `JSONL_KERNEL` names none that this CPU has.
 */
const char *jsonl_kernel(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* JSONL_H */
