/* jsonl: read, check, mend, query and write JSON Lines. MIT OR Apache-2.0.
 * Generated from the jsonl-ffi crate; do not edit.
 *
 * These rules hold wherever an item says nothing else:
 * - What a `_new` function returns is yours, to free with its `_free`. Freeing NULL does nothing.
 * - Pointers that you pass are borrowed for the call alone.
 * - A handle may move between threads. Calls that take it as `const` may run at the same time; any
 *   other call needs it to itself. The exception is a diagnostics handle: it serves one job at a time,
 *   and meanwhile another thread may only cancel through it.
 * - A NULL or an unknown constant gives JSONL_ERROR_ARGUMENT. Outputs are written only on success.
 * - Text is UTF-8. It ends with NUL where no length goes with it.
 * - Text and bytes that you get are the library's: never free them. Those of a value last as long as the
 *   value; those of an error, as long as the error; those of a handle, until it is next changed or freed.
 * - A callback must return: it must not throw or longjmp.
 * - The library never exits, installs no signal handler, and has no thread alive between calls,
 *   so it works in a forked child.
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
 * Set in the `start` of a string that has an escape.
 */
#define JSONL_TOKEN_ESCAPED 2147483648

/**
 * Set in the `len` of an opening bracket.
 */
#define JSONL_TOKEN_OPENS 2147483648

/**
 * A list of fields with their types, and the arrays that a read fills for them.
 */
typedef struct jsonl_columns jsonl_columns;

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
 * Parses single records, such as messages from a queue, and reuses its memory from one to the next.
 */
typedef struct jsonl_parser jsonl_parser;

/**
 * A list of JSON Pointers, prepared to be fetched together in one pass over a record.
 */
typedef struct jsonl_paths jsonl_paths;

/**
 * Reads records in order, and starts no thread. Making one always succeeds: whatever keeps it from
 * starting, a NULL argument or a missing file, is the result of its first read.
 */
typedef struct jsonl_reader jsonl_reader;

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
 * Writes records that are always valid. A record ends, and gets its LF, when its outermost value does.
 *
 * A call that fails drops the unfinished record, and every later call gives the same status, until
 * `jsonl_writer_abandon`. So it is enough to check the last call of a record, or `jsonl_writer_finish`.
 */
typedef struct jsonl_writer jsonl_writer;

/**
 * The result of a call: `JSONL_OK` or a reason. Later versions may add reasons.
 */
typedef int32_t jsonl_status;

/**
 * What a column holds.
 */
typedef uint32_t jsonl_column_type;

/**
 * One field of a batch of records. Later versions may add fields at the end.
 */
typedef struct jsonl_column {
  /**
   * The number of rows.
   */
  size_t rows;
  /**
   * For each row, false if the field is missing or `null`. Its value is then zero or empty.
   */
  const bool *valid;
  /**
   * The values, as the column's type says.
   */
  const void *values;
  /**
   * For text, `rows + 1` offsets: row `i` is `values` from `offsets[i]` up to `offsets[i + 1]`. Else NULL.
   */
  const uint64_t *offsets;
} jsonl_column;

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
 * A JSON value, or the missing value, which all zeros stand for. Copy it freely, and never free it.
 * It lasts for as long as the call that gave its record says, and so does all that is found in it.
 * Until then, any number of threads may use it. Every call takes the missing value, so lookups chain.
 */
typedef struct jsonl_value {
  /**
   * Private.
   */
  const void *opaque[2];
} jsonl_value;

/**
 * A valid line: its value and its place.
 */
typedef struct jsonl_record {
  /**
   * The record's value.
   */
  struct jsonl_value value;
  /**
   * The physical line, from 1.
   */
  uint64_t line;
  /**
   * The byte offset of the line's start, after decompression and transcoding.
   */
  uint64_t offset;
  /**
   * The line as it was, without its LF. No NUL ends it. It lasts as long as the value.
   */
  const uint8_t *bytes;
  /**
   * The length of `bytes`.
   */
  size_t bytes_len;
} jsonl_record;

/**
 * Records that follow each other in one input. Later versions may add fields at the end.
 */
typedef struct jsonl_batch {
  /**
   * The records, in order.
   */
  const struct jsonl_record *records;
  /**
   * The length of `records`; at least 1.
   */
  size_t count;
  /**
   * The thread's number, below `jsonl_thread_count`. Calls with the same number never overlap, so it can
   * pick a thread's own state, with no lock.
   */
  size_t thread;
  /**
   * The place of the input in its source, from 0.
   */
  size_t input;
} jsonl_batch;

/**
 * Takes a batch, which lasts for the call, as do its values. Return 0 to go on, or anything else to cancel.
 * It runs on several threads at once, the caller's among them, in no particular order.
 */
typedef int (*jsonl_batch_fn)(void *context, const struct jsonl_batch *batch);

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
 * A bracket, key, string, number or literal; its first byte tells which. Commas and colons have no token,
 * so between an object's brackets lie a key, a value, a key and so on.
 */
typedef struct jsonl_token {
  /**
   * The offset in the batch's text, and `JSONL_TOKEN_ESCAPED`.
   */
  uint32_t start;
  /**
   * The length in bytes, quotes included. For an opening bracket it is `JSONL_TOKEN_OPENS` and the number
   * of tokens from this one to its closing one.
   */
  uint32_t len;
} jsonl_token;

/**
 * Where a record stood in its input.
 */
typedef struct jsonl_place {
  /**
   * The physical line, from 1.
   */
  uint64_t line;
  /**
   * The byte offset of the line's start.
   */
  uint64_t offset;
} jsonl_place;

/**
 * Valid records as arrays that hold no pointers. Later versions may add fields at the end.
 */
typedef struct jsonl_tokens {
  /**
   * The records' JSON text, trimmed, one after the other. No NUL ends it.
   */
  const char *text;
  /**
   * The length of `text`.
   */
  size_t text_len;
  /**
   * The tokens of all records. A record starts right after the last token of the one before.
   */
  const struct jsonl_token *tokens;
  /**
   * The length of `tokens`.
   */
  size_t token_count;
  /**
   * The place of each record.
   */
  const struct jsonl_place *places;
  /**
   * The length of `places`; at least 1.
   */
  size_t record_count;
} jsonl_tokens;

/**
 * The type of a value.
 */
typedef uint32_t jsonl_type;

/**
 * Text that lasts as long as a value. No NUL ends it, and it may hold one.
 */
typedef struct jsonl_text {
  /**
   * The first byte; never NULL.
   */
  const char *data;
  /**
   * The length in bytes.
   */
  size_t len;
} jsonl_text;

/**
 * A place in an array or an object. Copy it freely. It lasts as long as its value.
 */
typedef struct jsonl_iterator {
  /**
   * Private.
   */
  struct jsonl_value opaque[2];
} jsonl_iterator;

/**
 * `values` holds a `bool` for each row.
 */
#define JSONL_COLUMN_BOOL 1

/**
 * `values` holds an `int64_t` for each row.
 */
#define JSONL_COLUMN_INT64 2

/**
 * `values` holds a `uint64_t` for each row.
 */
#define JSONL_COLUMN_UINT64 3

/**
 * `values` holds a `double` for each row.
 */
#define JSONL_COLUMN_DOUBLE 4

/**
 * `values` holds decoded strings, end to end, which `offsets` cuts.
 */
#define JSONL_COLUMN_STRING 5

/**
 * As a string column, of the JSON text of values of any type.
 */
#define JSONL_COLUMN_RAW 6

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
 * Text: the delimiter of cells, one ASCII character or "tab". By default a comma is written, and any is detected.
 */
#define JSONL_OPTION_DELIMITER 80

/**
 * List of texts: the dotted names of the columns that `jsonl_to_csv` writes, in one pass. By default, all.
 */
#define JSONL_OPTION_COLUMNS 81

/**
 * Flag: `jsonl_to_csv` starts with a byte order mark, and ends rows with CRLF.
 */
#define JSONL_OPTION_EXCEL 82

/**
 * Flag: `jsonl_to_csv` puts no `'` before text that a spreadsheet would take for a formula.
 */
#define JSONL_OPTION_NO_FORMULA_GUARD 83

/**
 * Number: the most columns that `jsonl_to_csv` may find; 100,000 by default.
 */
#define JSONL_OPTION_MAX_COLUMNS 84

/**
 * Flag: `jsonl_from_csv` makes every cell that is not empty a string, in one pass.
 */
#define JSONL_OPTION_STRINGS 85

/**
 * Flag: `jsonl_from_csv` makes nested objects of dotted names.
 */
#define JSONL_OPTION_UNFLATTEN 86

/**
 * Number: the line of the header for `jsonl_from_csv`, or 0 if there is none. By default it is detected.
 */
#define JSONL_OPTION_HEADER_LINE 87

/**
 * Number: the records that `jsonl_head`, `jsonl_tail` and `jsonl_sample` write; 10 by default.
 */
#define JSONL_OPTION_RECORDS 100

/**
 * Flag: `jsonl_tail` goes on with what is added to its one file, until it is cancelled.
 */
#define JSONL_OPTION_FOLLOW 101

/**
 * Number: makes `jsonl_sample` repeatable. By default, each run differs.
 */
#define JSONL_OPTION_SEED 102

/**
 * Number: `jsonl_split` puts this many records in each file.
 */
#define JSONL_OPTION_SPLIT_RECORDS 103

/**
 * Number: `jsonl_split` puts at most this many bytes in each file, but at least one record.
 */
#define JSONL_OPTION_SPLIT_BYTES 104

/**
 * Number: `jsonl_split` makes this many files, with equal shares of the records.
 */
#define JSONL_OPTION_SPLIT_PARTS 105

/**
 * Text: the path of the files of `jsonl_split`, up to their number; "part-" by default.
 */
#define JSONL_OPTION_SPLIT_PREFIX 106

/**
 * Text: what follows the number, which also chooses the compression; ".jsonl" by default.
 */
#define JSONL_OPTION_SPLIT_SUFFIX 107

/**
 * Flag: `jsonl_split` may replace files.
 */
#define JSONL_OPTION_OVERWRITE 108

/**
 * Number: the paths that `jsonl_stats` keeps apart; 10,000 by default.
 */
#define JSONL_OPTION_MAX_PATHS 109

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
 * Text: the filter of `jsonl_query`, in jq's language. The default is ".".
 */
#define JSONL_OPTION_FILTER 60

/**
 * List of texts: "NAME=TEXT" gives the filter `$NAME` as a string.
 */
#define JSONL_OPTION_ARG 61

/**
 * List of texts: "NAME=JSON" gives the filter `$NAME` as any value.
 */
#define JSONL_OPTION_ARG_JSON 62

/**
 * Flag: write a result that is a string as its text. The output is then not JSON Lines.
 */
#define JSONL_OPTION_RAW_OUTPUT 63

/**
 * Flag: as `JSONL_OPTION_RAW_OUTPUT`, and with no LF after a result.
 */
#define JSONL_OPTION_JOIN_OUTPUT 64

/**
 * Flag: run the filter once, on null. It reads the records with `input` and `inputs`.
 */
#define JSONL_OPTION_NULL_INPUT 65

/**
 * Flag: run the filter once, on an array of all records.
 */
#define JSONL_OPTION_SLURP 66

/**
 * The results that `jsonl_query` wrote, if it succeeded.
 */
#define JSONL_COUNT_RESULTS 10

/**
 * 1 if the last of those results is neither false nor null, and otherwise 0.
 */
#define JSONL_COUNT_LAST_RESULT_TRUE 11

/**
 * The exit code behind `JSONL_ERROR_HALTED`.
 */
#define JSONL_COUNT_HALT_CODE 12

/**
 * Flag: `jsonl_repair` closes the strings and brackets of a cut record, in place of refusing it.
 */
#define JSONL_OPTION_CLOSE_TRUNCATED 40

/**
 * Flag: `jsonl_from_json` writes a top-level array as one record, in place of one for each element.
 */
#define JSONL_OPTION_KEEP_ARRAYS 41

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
 * Number: a writer flushes after each so many records. The default, 0, flushes when its buffer is full.
 */
#define JSONL_OPTION_FLUSH_EVERY 13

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

/**
 * A reader has no more records. It is not an error.
 */
#define JSONL_END 9

/**
 * A push reader has given all whole records of the bytes so far. It is not an error.
 */
#define JSONL_NEED_INPUT 10

/**
 * A getter was given the missing value: a lookup before it found nothing.
 */
#define JSONL_ERROR_MISSING 11

/**
 * The value has another type than the getter's. To an integer getter, so has 1.0 or 1e3.
 */
#define JSONL_ERROR_TYPE 12

/**
 * The number does not fit the getter's type.
 */
#define JSONL_ERROR_RANGE 13

/**
 * A filter called `halt_error`. `JSONL_COUNT_HALT_CODE` has the exit code that it asked for.
 */
#define JSONL_ERROR_HALTED 20

/**
 * No value: what a lookup gives when it finds nothing.
 */
#define JSONL_TYPE_MISSING 0

/**
 * `null`.
 */
#define JSONL_TYPE_NULL 1

/**
 * `true` or `false`.
 */
#define JSONL_TYPE_BOOL 2

/**
 * A number of any size.
 */
#define JSONL_TYPE_NUMBER 3

/**
 * A string.
 */
#define JSONL_TYPE_STRING 4

/**
 * An array.
 */
#define JSONL_TYPE_ARRAY 5

/**
 * An object.
 */
#define JSONL_TYPE_OBJECT 6

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * An empty list.
 */
struct jsonl_columns *jsonl_columns_new(void);

/**
 * Frees columns.
 */
void jsonl_columns_free(struct jsonl_columns *columns);

/**
 * Adds a column for the field at a JSON Pointer, as in `jsonl_paths_add`. It empties the others.
 */
jsonl_status jsonl_columns_add(struct jsonl_columns *columns, const char *pointer, jsonl_column_type holds);

/**
 * Column `index`, from 0, or NULL if there is none. It and its arrays last until `columns` is next read
 * into, added to or freed.
 */
const struct jsonl_column *jsonl_columns_get(const struct jsonl_columns *columns, size_t index);

/**
 * The line of each row. The array lasts as long as those of the columns.
 */
const uint64_t *jsonl_columns_lines(const struct jsonl_columns *columns);

/**
 * Reads from 1 to `max_rows` records into `columns`, in place of what they held. A field that has another
 * type or does not fit makes its record a bad line, of kind "type". A batch ends early when more would mean
 * waiting, after 16 MiB of text, and before an error, which the next read gives. Results are otherwise those
 * of `jsonl_reader_next`.
 */
jsonl_status jsonl_reader_next_columns(struct jsonl_reader *reader,
                                       struct jsonl_columns *columns,
                                       size_t max_rows,
                                       size_t *rows);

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
 * Calls `take` with every record, in batches, on all cores. `options` and `diagnostics` may be NULL.
 * When a bad line stops it, every record before that line has been given, and some after it may have been.
 * After `take` has asked to cancel, no further call starts.
 */
jsonl_status jsonl_for_each(const struct jsonl_source *source,
                            jsonl_batch_fn take,
                            void *context,
                            const struct jsonl_options *options,
                            const struct jsonl_diagnostics *diagnostics);

/**
 * The most threads that work under `options`, which may be NULL. By default that is the cores that the
 * process may use just now; to rely on the number, set it as `JSONL_OPTION_THREADS`.
 */
size_t jsonl_thread_count(const struct jsonl_options *options);

/**
 * Writes the records as a table with a column for each key. To find those it reads a file twice, and anything
 * else through a temporary file. In a build without the feature `csv` it gives `JSONL_ERROR_USAGE`.
 */
jsonl_status jsonl_to_csv(const struct jsonl_source *source,
                          struct jsonl_sink *sink,
                          const struct jsonl_options *options,
                          const struct jsonl_diagnostics *diagnostics);

/**
 * Writes a record for each row of a table. To find the types it reads a file twice, and anything else through
 * a temporary file. It takes no byte range. In a build without the feature `csv` it gives `JSONL_ERROR_USAGE`.
 */
jsonl_status jsonl_from_csv(const struct jsonl_source *source,
                            struct jsonl_sink *sink,
                            const struct jsonl_options *options,
                            const struct jsonl_diagnostics *diagnostics);

/**
 * Writes the first `JSONL_OPTION_RECORDS` records of all inputs together, and reads no further.
 */
jsonl_status jsonl_head(const struct jsonl_source *source,
                        struct jsonl_sink *sink,
                        const struct jsonl_options *options,
                        const struct jsonl_diagnostics *diagnostics);

/**
 * Writes the last `JSONL_OPTION_RECORDS` lines that are not blank, and checks only those. A plain file that
 * is given by its path is read from its end.
 */
jsonl_status jsonl_tail(const struct jsonl_source *source,
                        struct jsonl_sink *sink,
                        const struct jsonl_options *options,
                        const struct jsonl_diagnostics *diagnostics);

/**
 * Writes `JSONL_OPTION_RECORDS` records, picked at random in one pass, in input order.
 */
jsonl_status jsonl_sample(const struct jsonl_source *source,
                          struct jsonl_sink *sink,
                          const struct jsonl_options *options,
                          const struct jsonl_diagnostics *diagnostics);

/**
 * Writes the records to numbered files, by one of `JSONL_OPTION_SPLIT_RECORDS`, `_BYTES` and `_PARTS`.
 * `sink` may be NULL; it gets each file's name as a line, once that file is complete.
 */
jsonl_status jsonl_split(const struct jsonl_source *source,
                         struct jsonl_sink *sink,
                         const struct jsonl_options *options,
                         const struct jsonl_diagnostics *diagnostics);

/**
 * Writes, for each path in the records, how often it is present, its types and their ranges: as a table, or
 * with `JSONL_OPTION_REPORT` as records.
 */
jsonl_status jsonl_stats(const struct jsonl_source *source,
                         struct jsonl_sink *sink,
                         const struct jsonl_options *options,
                         const struct jsonl_diagnostics *diagnostics);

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
 * Writes the results of `JSONL_OPTION_FILTER` on each record, in order and in the layout of `jsonl_fmt`.
 *
 * A filter that does not compile is a `JSONL_ERROR_USAGE`, and so is this call in a library built without
 * the feature `query`. A record on which the filter fails is a bad line of kind "filter". `halt` ends the
 * job with `JSONL_OK`, and `halt_error` with `JSONL_ERROR_HALTED`. That, `debug` and `stderr` write to the
 * standard error of the process, and `env` reads its environment.
 */
jsonl_status jsonl_query(const struct jsonl_source *source,
                         struct jsonl_sink *sink,
                         const struct jsonl_options *options,
                         const struct jsonl_diagnostics *diagnostics);

/**
 * Writes valid JSON Lines from damaged input. Each change is a warning, up to `JSONL_OPTION_MAX_WARNINGS`.
 * What cannot be mended is reported, goes to the rejects, and gives `JSONL_ERROR_BAD_LINES`. If there are no
 * rejects and `JSONL_OPTION_SKIP_BAD_LINES` is not set, a file that exists is then not replaced, and the
 * status is `JSONL_ERROR_DATA`.
 */
jsonl_status jsonl_repair(const struct jsonl_source *source,
                          struct jsonl_sink *sink,
                          const struct jsonl_options *options,
                          const struct jsonl_diagnostics *diagnostics);

/**
 * Writes a minified record for each element of a top-level array, each of several concatenated values, or
 * each item of an RFC 7464 sequence. A bad value is a bad line. It takes no byte range.
 */
jsonl_status jsonl_from_json(const struct jsonl_source *source,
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
 * A parser with the limits, strictness and kernel of `options`, which may be NULL. If they cannot work,
 * each parse says so.
 */
struct jsonl_parser *jsonl_parser_new(const struct jsonl_options *options);

/**
 * Frees a parser.
 */
void jsonl_parser_free(struct jsonl_parser *parser);

/**
 * Parses bytes that hold exactly one record, with or without a line end. They need no padding and no NUL.
 * They are not copied: the value lasts while they stay unchanged, until the parser parses again or is freed.
 */
jsonl_status jsonl_parser_parse(struct jsonl_parser *parser,
                                const void *data,
                                size_t len,
                                struct jsonl_value *value);

/**
 * What was wrong with the last bytes or with the options, or NULL. It lasts until the next parse.
 */
const struct jsonl_error *jsonl_parser_error(const struct jsonl_parser *parser);

/**
 * An empty list.
 */
struct jsonl_paths *jsonl_paths_new(void);

/**
 * Frees paths.
 */
void jsonl_paths_free(struct jsonl_paths *paths);

/**
 * Adds an RFC 6901 pointer such as "/user/id", which is copied. The empty pointer is the value itself.
 * A malformed one gives `JSONL_ERROR_ARGUMENT`.
 */
jsonl_status jsonl_paths_add(struct jsonl_paths *paths, const char *pointer);

/**
 * Sets `found[i]` to what `jsonl_value_pointer` gives for pointer `i`. `count` is the length of `found`,
 * and must be the number of pointers.
 */
jsonl_status jsonl_paths_fetch(const struct jsonl_paths *paths,
                               struct jsonl_value value,
                               struct jsonl_value *found,
                               size_t count);

/**
 * A reader of plain UTF-8 that you push to it, split anywhere, as from a socket. Its reads never block: they
 * give `JSONL_NEED_INPUT`. `options` and `diagnostics` are as for `jsonl_reader_new`.
 */
struct jsonl_reader *jsonl_reader_new_push(const struct jsonl_options *options,
                                           const struct jsonl_diagnostics *diagnostics);

/**
 * Hands the next piece to a push reader. Only its unfinished last line is copied: keep the bytes, unchanged,
 * until a read gives `JSONL_NEED_INPUT`. While earlier lines are unread, it is a `JSONL_ERROR_USAGE` that
 * changes nothing.
 */
jsonl_status jsonl_reader_push(struct jsonl_reader *reader, const void *data, size_t len);

/**
 * Says that the last piece has been pushed and read. Reads then give a last line without LF, and `JSONL_END`.
 */
jsonl_status jsonl_reader_push_end(struct jsonl_reader *reader);

/**
 * A reader over the inputs of `source`, one after the other. `options` and `diagnostics` may be NULL.
 * The reader copies what it needs of all three, so they may be freed; buffers and callback contexts must
 * last as long as it does. Of `diagnostics` it uses the callbacks, the rejects and the cancellation.
 * The rejects are complete once it has given `JSONL_END`.
 */
struct jsonl_reader *jsonl_reader_new(const struct jsonl_source *source,
                                      const struct jsonl_options *options,
                                      const struct jsonl_diagnostics *diagnostics);

/**
 * A reader over one file, compressed or not, with the default options.
 */
struct jsonl_reader *jsonl_reader_new_path(const char *path);

/**
 * A reader over bytes, with the default options. They are not copied: keep them, unchanged, until it is freed.
 */
struct jsonl_reader *jsonl_reader_new_buffer(const void *data,
                                             size_t len);

/**
 * Frees a reader, which ends the life of its records.
 */
void jsonl_reader_free(struct jsonl_reader *reader);

/**
 * Gives the next record, or `JSONL_END`. The record lasts until the reader next reads, is pushed to, or is
 * freed. Unless bad lines are skipped, each is a `JSONL_ERROR_DATA`, and a further call goes on after it.
 * Any other error, and a damaged compressed stream, is given once and ends the input.
 */
jsonl_status jsonl_reader_next(struct jsonl_reader *reader, struct jsonl_record *record);

/**
 * Why the last read or push failed, or NULL if it did not. It lasts until the next.
 */
const struct jsonl_error *jsonl_reader_error(const struct jsonl_reader *reader);

/**
 * The bad lines so far, skipped or not.
 */
uint64_t jsonl_reader_bad_lines(const struct jsonl_reader *reader);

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
 * Reads a batch of records as arrays, which last until the reader next reads or is freed. A batch ends early
 * when more would mean waiting, and before an error, which the next read gives. Results are otherwise those
 * of `jsonl_reader_next`.
 */
jsonl_status jsonl_reader_next_tokens(struct jsonl_reader *reader, const struct jsonl_tokens **batch);

/**
 * The value's type.
 */
jsonl_type jsonl_value_type(struct jsonl_value value);

/**
 * An object's member, or the missing value. Of a repeated key, the last counts.
 */
struct jsonl_value jsonl_value_get(struct jsonl_value object, const char *key);

/**
 * As `jsonl_value_get`, for a key of `len` bytes.
 */
struct jsonl_value jsonl_value_get_n(struct jsonl_value object, const char *key, size_t len);

/**
 * An array's element, from 0, or the missing value. It steps over those before; to visit all, iterate.
 */
struct jsonl_value jsonl_value_at(struct jsonl_value array, size_t index);

/**
 * The value at an RFC 6901 JSON Pointer such as "/users/0/name", or the missing value.
 * A malformed pointer finds nothing. To look up the same pointers in many records, see `jsonl_paths`.
 */
struct jsonl_value jsonl_value_pointer(struct jsonl_value value, const char *pointer);

/**
 * The number of elements or members, found by stepping over them. Other values have 0.
 */
size_t jsonl_value_len(struct jsonl_value value);

/**
 * The boolean.
 */
jsonl_status jsonl_value_bool(struct jsonl_value value, bool *out);

/**
 * The number, if it is written as an integer and fits.
 */
jsonl_status jsonl_value_int64(struct jsonl_value value, int64_t *out);

/**
 * The number, if it is written as an integer and fits.
 */
jsonl_status jsonl_value_uint64(struct jsonl_value value, uint64_t *out);

/**
 * The nearest double. A number beyond the largest is out of range, never infinite.
 */
jsonl_status jsonl_value_double(struct jsonl_value value, double *out);

/**
 * The string, decoded. It is not copied unless it has escapes. A lone surrogate escape gives U+FFFD.
 */
jsonl_status jsonl_value_string(struct jsonl_value value, struct jsonl_text *out);

/**
 * The JSON text of any value, exactly as in the input. It is how to read a number of any size.
 */
jsonl_status jsonl_value_raw(struct jsonl_value value, struct jsonl_text *out);

/**
 * Starts on an array's elements, or on an object's members, repeated keys included. Other values have none.
 */
struct jsonl_iterator jsonl_value_iterate(struct jsonl_value value);

/**
 * Gives the next element or member, and false after the last. `key` is a string in an object, and missing
 * in an array. Either output may be NULL.
 */
bool jsonl_iterator_next(struct jsonl_iterator *iterator, struct jsonl_value *key, struct jsonl_value *value);

/**
 * The library's version, such as "0.1.0". The text is static.
 */
const char *jsonl_version(void);

/**
 * The kernel in use by default: "avx512", "avx2", "neon" or "portable". The text is static.
 * NULL if the environment's `JSONL_KERNEL` names none that this CPU has.
 */
const char *jsonl_kernel(void);

/**
 * Opens `sink`, whose settings are copied. Of `options`, which may be NULL, it uses `JSONL_OPTION_ASCII` and
 * `JSONL_OPTION_FLUSH_EVERY`. It always succeeds: if the sink cannot be opened, each call says so.
 */
struct jsonl_writer *jsonl_writer_new(struct jsonl_sink *sink, const struct jsonl_options *options);

/**
 * Frees a writer. Unless it was finished, a file from `jsonl_sink_set_path` is left as it was, and any other
 * output gets the complete records, as far as that works.
 */
void jsonl_writer_free(struct jsonl_writer *writer);

/**
 * Opens an object. Write a key and a value in turn, then `jsonl_writer_end`.
 */
jsonl_status jsonl_writer_begin_object(struct jsonl_writer *writer);

/**
 * Opens an array.
 */
jsonl_status jsonl_writer_begin_array(struct jsonl_writer *writer);

/**
 * Closes the innermost object or array.
 */
jsonl_status jsonl_writer_end(struct jsonl_writer *writer);

/**
 * Writes the key of the next member.
 */
jsonl_status jsonl_writer_key(struct jsonl_writer *writer, const char *key);

/**
 * As `jsonl_writer_key`, for a key of `len` bytes.
 */
jsonl_status jsonl_writer_key_n(struct jsonl_writer *writer, const char *key, size_t len);

/**
 * Writes a string. Text that is not UTF-8 is a `JSONL_ERROR_DATA`.
 */
jsonl_status jsonl_writer_string(struct jsonl_writer *writer, const char *text);

/**
 * As `jsonl_writer_string`, for `len` bytes, which may hold a NUL.
 */
jsonl_status jsonl_writer_string_n(struct jsonl_writer *writer, const char *text, size_t len);

/**
 * Writes `null`.
 */
jsonl_status jsonl_writer_null(struct jsonl_writer *writer);

/**
 * Writes `true` or `false`.
 */
jsonl_status jsonl_writer_bool(struct jsonl_writer *writer, bool value);

/**
 * Writes an integer.
 */
jsonl_status jsonl_writer_int64(struct jsonl_writer *writer, int64_t value);

/**
 * Writes an integer.
 */
jsonl_status jsonl_writer_uint64(struct jsonl_writer *writer, uint64_t value);

/**
 * Writes the shortest text that reads back as `value`. NaN and the infinities are a `JSONL_ERROR_DATA`.
 */
jsonl_status jsonl_writer_double(struct jsonl_writer *writer, double value);

/**
 * Writes a parsed value, compactly. Its numbers, escapes and key order stay as they are.
 */
jsonl_status jsonl_writer_value(struct jsonl_writer *writer, struct jsonl_value value);

/**
 * Checks that `len` bytes of `json` are one value on one line, and writes them, trimmed.
 */
jsonl_status jsonl_writer_raw(struct jsonl_writer *writer, const char *json, size_t len);

/**
 * Drops the unfinished record and forgets its failure, so that writing can go on. A failure of the output
 * stays, and is the result.
 */
jsonl_status jsonl_writer_abandon(struct jsonl_writer *writer);

/**
 * Hands the complete records to the system, in a form that a reader can decode at once.
 */
jsonl_status jsonl_writer_flush(struct jsonl_writer *writer);

/**
 * Completes the output. Only this reports every failure, and only this puts a file from
 * `jsonl_sink_set_path` in its place. An unfinished record is a `JSONL_ERROR_USAGE`.
 */
jsonl_status jsonl_writer_finish(struct jsonl_writer *writer);

/**
 * The failure that stands, or NULL. It lasts until the writer is used again or freed.
 */
const struct jsonl_error *jsonl_writer_error(const struct jsonl_writer *writer);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* JSONL_H */
