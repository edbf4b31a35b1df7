#define _POSIX_C_SOURCE 200809L
#include "support.h"
#include <errno.h>
#include <unistd.h>

static const char MIXED[] = "{\"a\":1}\r\n\n[NaN]\n \"\\n\" \n{\"cut\":";

static void expect_mixed(jsonl_reader *reader) {
    jsonl_record record;
    CHECK(next_is(reader, "{\"a\":1}", 1) && !jsonl_reader_error(reader));
    CHECK(next_status(reader) == JSONL_ERROR_DATA);
    const jsonl_error *error = jsonl_reader_error(reader);
    CHECK(error_is(error, "non-finite", 3) && error->column == 2 && error->offset == 11);
    CHECK(same(error->bytes, error->bytes_len, "[NaN]"));
    OK(jsonl_reader_next(reader, &record));
    CHECK(record.line == 4 && record.offset == 16 && same(record.bytes, record.bytes_len, " \"\\n\" "));
    CHECK(string_is(record.value, "\n"));
    CHECK(next_status(reader) == JSONL_ERROR_DATA && error_is(jsonl_reader_error(reader), "truncated", 5));
    CHECK(next_status(reader) == JSONL_END && next_status(reader) == JSONL_END);
    CHECK(!jsonl_reader_error(reader) && jsonl_reader_bad_lines(reader) == 2);
    jsonl_reader_free(reader);
}

static jsonl_reader *consume(jsonl_source *source) {
    jsonl_reader *reader = jsonl_reader_new(source, NULL, NULL);
    jsonl_source_free(source);
    return reader;
}

typedef struct {
    const char *rest;
    int ending;
} trickle;

static int read_one_byte(void *context, uint8_t *buffer, size_t capacity, size_t *len) {
    trickle *from = context;
    CHECK(capacity > 0);
    *len = *from->rest != 0;
    if (*len) {
        *buffer = (uint8_t)*from->rest++;
    }
    return *len ? 0 : from->ending;
}

static void every_kind_of_input_reads_alike(void) {
    expect_mixed(jsonl_reader_new_buffer(MIXED, strlen(MIXED)));

    char path[] = "readers-XXXXXX";
    int file = mkstemp(path), ends[2];
    CHECK(write(file, MIXED, strlen(MIXED)) > 0 && close(file) == 0);
    expect_mixed(jsonl_reader_new_path(path));
    unlink(path);

    jsonl_source *source = jsonl_source_new();
    CHECK(pipe(ends) == 0 && write(ends[1], MIXED, strlen(MIXED)) > 0);
    OK(jsonl_source_add_fd(source, ends[0], NULL));
    CHECK(close(ends[0]) == 0 && close(ends[1]) == 0);
    expect_mixed(consume(source));

    trickle from = {MIXED, 0};
    source = jsonl_source_new();
    OK(jsonl_source_add_callback(source, read_one_byte, &from, NULL));
    expect_mixed(consume(source));
}

static void a_failure_is_given_once_and_ends_all_inputs(void) {
    trickle from = {"1\n2\n3", EACCES};
    jsonl_source *source = source_of("0");
    OK(jsonl_source_add_callback(source, read_one_byte, &from, "stream"));
    OK(jsonl_source_add_buffer(source, "4", 1, NULL));
    jsonl_reader *reader = consume(source);
    CHECK(next_is(reader, "0", 1) && next_is(reader, "1", 1) && next_is(reader, "2", 2));
    CHECK(next_status(reader) == JSONL_ERROR_IO && jsonl_reader_error(reader)->os_error == EACCES);
    CHECK(strcmp(jsonl_reader_error(reader)->file, "stream") == 0 && next_status(reader) == JSONL_END);
    jsonl_reader_free(reader);
}

static void a_reader_that_cannot_start_says_so(void) {
    jsonl_reader *reader = jsonl_reader_new_path("no/such/file");
    CHECK(next_status(reader) == JSONL_ERROR_IO && jsonl_reader_error(reader)->os_error == ENOENT);
    jsonl_reader_free(reader);
    jsonl_reader *const unusable[] = {jsonl_reader_new(NULL, NULL, NULL), jsonl_reader_new_path(NULL),
                                      jsonl_reader_new_buffer(NULL, 1), NULL};
    for (size_t i = 0; i < 4; i++) {
        CHECK(next_status(unusable[i]) == JSONL_ERROR_ARGUMENT);
        jsonl_reader_free(unusable[i]);
    }
}

static int note_line(void *context, const jsonl_error *error) {
    uint64_t *lines = context;
    *lines = *lines * 10 + error->line;
    return 0;
}

static void skipped_lines_are_reported_and_kept(void) {
    jsonl_source *source = source_of(MIXED);
    jsonl_sink *rejects = jsonl_sink_new();
    jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
    uint64_t lines = 0;
    OK(jsonl_diagnostics_set_callback(diagnostics, note_line, &lines));
    OK(jsonl_diagnostics_set_rejects(diagnostics, rejects));
    jsonl_reader *reader = jsonl_reader_new(source, NULL, diagnostics);
    jsonl_diagnostics_free(diagnostics);
    jsonl_source_free(source);
    CHECK(next_is(reader, "{\"a\":1}", 1) && next_is(reader, "\"\\n\"", 4));
    CHECK(next_status(reader) == JSONL_END && jsonl_reader_bad_lines(reader) == 2);
    CHECK(lines == 35 && sink_is(rejects, "[NaN]\n{\"cut\":\n"));
    jsonl_reader_free(reader);
    jsonl_sink_free(rejects);
}

static void reading_goes_on_after_a_line_past_the_limits(void) {
    char *deep = nested(100000);
    memcpy(deep + 199990, "\n\"2345678\"", 11);
    jsonl_reader *reader = jsonl_reader_new_buffer(deep, strlen(deep));
    CHECK(next_status(reader) == JSONL_ERROR_DATA && error_is(jsonl_reader_error(reader), "depth", 1));
    CHECK(next_is(reader, "\"2345678\"", 2));
    jsonl_reader_free(reader);

    jsonl_source *source = source_of(deep);
    jsonl_options *options = option(JSONL_OPTION_MAX_RECORD_SIZE, 100);
    OK(jsonl_options_set(options, JSONL_OPTION_CHUNK_SIZE, 1000));
    reader = jsonl_reader_new(source, options, NULL);
    CHECK(next_status(reader) == JSONL_ERROR_DATA && error_is(jsonl_reader_error(reader), "record-size", 1));
    CHECK(next_is(reader, "\"2345678\"", 2) && next_status(reader) == JSONL_END);
    jsonl_reader_free(reader);
    jsonl_options_free(options);
    jsonl_source_free(source);
    free(deep);
}

static void cancelling_ends_a_reader(void) {
    char *text = numbered(1000);
    jsonl_source *source = source_of(text);
    jsonl_options *options = option(JSONL_OPTION_CHUNK_SIZE, 100);
    jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
    jsonl_reader *reader = jsonl_reader_new(source, options, diagnostics);
    jsonl_status status = next_status(reader);
    OK(jsonl_diagnostics_cancel(diagnostics));
    size_t records = 0;
    for (; status == JSONL_OK; records++) {
        status = next_status(reader);
    }
    CHECK(status == JSONL_ERROR_CANCELLED && records < 20 && next_status(reader) == JSONL_END);
    jsonl_reader_free(reader);
    jsonl_diagnostics_free(diagnostics);
    jsonl_options_free(options);
    jsonl_source_free(source);
    free(text);
}

/* Notes each line's number, with a 0 after that of a bad one. */
static jsonl_status drain(jsonl_reader *reader, uint64_t *seen) {
    for (;;) {
        jsonl_record record;
        jsonl_status status = jsonl_reader_next(reader, &record);
        if (status == JSONL_OK) {
            CHECK(record.line == 1 ? raw_is(record.value, "{\"a\":1}") : string_is(record.value, "\n"));
            *seen = *seen * 10 + record.line;
        } else if (status == JSONL_ERROR_DATA) {
            *seen = *seen * 100 + jsonl_reader_error(reader)->line * 10;
        } else {
            return status;
        }
    }
}

static void pushed_bytes_may_be_split_anywhere(void) {
    for (size_t size = 1, total = strlen(MIXED); size <= total; size++) {
        jsonl_reader *reader = jsonl_reader_new_push(NULL, NULL);
        uint64_t seen = 0;
        for (size_t at = 0; at < total; at += size) {
            size_t len = total - at < size ? total - at : size;
            char *piece = memcpy(allocate(len), MIXED + at, len);
            OK(jsonl_reader_push(reader, piece, len));
            CHECK(drain(reader, &seen) == JSONL_NEED_INPUT);
            free(piece);
        }
        OK(jsonl_reader_push_end(reader));
        CHECK(drain(reader, &seen) == JSONL_END && seen == 130450);
        jsonl_reader_free(reader);
    }
}

static void a_push_that_would_lose_records_is_refused(void) {
    jsonl_reader *reader = jsonl_reader_new_push(NULL, NULL);
    CHECK(next_status(reader) == JSONL_NEED_INPUT);
    OK(jsonl_reader_push(reader, "1\n2\n", 4));
    CHECK(next_is(reader, "1", 1) && jsonl_reader_push(reader, "3\n", 2) == JSONL_ERROR_USAGE);
    CHECK(jsonl_reader_push_end(reader) == JSONL_ERROR_USAGE && next_is(reader, "2", 2));
    OK(jsonl_reader_push_end(reader));
    CHECK(jsonl_reader_push(reader, "3\n", 2) == JSONL_ERROR_USAGE && next_status(reader) == JSONL_END);
    jsonl_reader_free(reader);

    reader = jsonl_reader_new_buffer("1", 1);
    CHECK(jsonl_reader_push(reader, "3\n", 2) == JSONL_ERROR_USAGE && next_is(reader, "1", 1));
    jsonl_reader_free(reader);
}

int main(void) {
    RUN(every_kind_of_input_reads_alike);
    RUN(a_failure_is_given_once_and_ends_all_inputs);
    RUN(a_reader_that_cannot_start_says_so);
    RUN(skipped_lines_are_reported_and_kept);
    RUN(reading_goes_on_after_a_line_past_the_limits);
    RUN(cancelling_ends_a_reader);
    RUN(pushed_bytes_may_be_split_anywhere);
    RUN(a_push_that_would_lose_records_is_refused);
    return 0;
}
