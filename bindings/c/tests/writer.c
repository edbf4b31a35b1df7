#define _POSIX_C_SOURCE 200809L
#include "support.h"
#include <errno.h>
#include <math.h>
#include <unistd.h>

static jsonl_sink *memory;

static void finish(jsonl_writer *writer) {
    OK(jsonl_writer_finish(writer));
    CHECK(jsonl_writer_null(writer) == JSONL_ERROR_USAGE);
    jsonl_writer_free(writer);
}

static void every_piece_is_written(void) {
    jsonl_options *options = option(JSONL_OPTION_ASCII, 1);
    jsonl_parser *parser = jsonl_parser_new(NULL);
    jsonl_writer *writer = jsonl_writer_new(memory, options);
    jsonl_writer_begin_object(writer);
    jsonl_writer_key(writer, "list");
    jsonl_writer_begin_array(writer);
    jsonl_writer_null(writer);
    jsonl_writer_bool(writer, true);
    jsonl_writer_int64(writer, INT64_MIN);
    jsonl_writer_uint64(writer, UINT64_MAX);
    jsonl_writer_double(writer, 0.1);
    jsonl_writer_end(writer);
    jsonl_writer_key_n(writer, "a\0b", 3);
    jsonl_writer_string(writer, "\xc3\xa9\n");
    jsonl_writer_end(writer);
    jsonl_writer_string_n(writer, NULL, 0);
    jsonl_writer_value(writer, parse(parser, "{ \"n\": 1.10 }"));
    jsonl_writer_raw(writer, " [1e400] ", 9);
    finish(writer);
    CHECK(sink_is(memory, "{\"list\":[null,true,-9223372036854775808,18446744073709551615,0.1],"
                          "\"a\\u0000b\":\"\\u00e9\\n\"}\n\"\"\n{\"n\":1.10}\n[1e400]\n"));
    jsonl_parser_free(parser);
    jsonl_options_free(options);
}

static jsonl_status write_fault(jsonl_writer *writer, int fault) {
    jsonl_value missing = {0};
    switch (fault) {
    case 0:
        return jsonl_writer_double(writer, NAN);
    case 1:
        return jsonl_writer_string(writer, "\xff");
    case 2:
        return jsonl_writer_raw(writer, "1\n2", 3);
    case 3:
        return jsonl_writer_key(writer, "key in an array");
    case 4:
        return jsonl_writer_finish(writer);
    case 5:
        return jsonl_writer_string(writer, NULL);
    default:
        return jsonl_writer_value(writer, missing);
    }
}

static void a_failure_stands_until_its_record_is_abandoned(void) {
    static const jsonl_status expected[] = {JSONL_ERROR_DATA,   JSONL_ERROR_DATA,  JSONL_ERROR_DATA,
                                            JSONL_ERROR_USAGE,  JSONL_ERROR_USAGE, JSONL_ERROR_ARGUMENT,
                                            JSONL_ERROR_MISSING};
    jsonl_writer *writer = jsonl_writer_new(memory, NULL);
    for (int fault = 0; fault < 7; fault++) {
        OK(jsonl_writer_begin_array(writer));
        CHECK(write_fault(writer, fault) == expected[fault]);
        CHECK(jsonl_writer_null(writer) == expected[fault] && jsonl_writer_finish(writer) == expected[fault]);
        CHECK(jsonl_writer_error(writer)->code == expected[fault]);
        OK(jsonl_writer_abandon(writer));
        CHECK(!jsonl_writer_error(writer));
        OK(jsonl_writer_int64(writer, fault));
    }
    finish(writer);
    CHECK(sink_is(memory, "0\n1\n2\n3\n4\n5\n6\n"));
}

static void depth_is_limited(void) {
    jsonl_writer *writer = jsonl_writer_new(memory, NULL);
    size_t opened = 0;
    for (size_t i = 0; i < 100000; i++) {
        opened += jsonl_writer_begin_array(writer) == JSONL_OK;
    }
    CHECK(opened == 1024 && error_is(jsonl_writer_error(writer), "depth", 0));
    OK(jsonl_writer_abandon(writer));
    char *deepest = nested(1024);
    OK(jsonl_writer_raw(writer, deepest, strlen(deepest)));
    finish(writer);
    free(deepest);
}

static int take_one_write(void *context, const uint8_t *data, size_t len) {
    int *writes = context;
    CHECK(same(data, len, "null\n"));
    return ++*writes == 1 ? 0 : ENOSPC;
}

static void a_failed_output_stays_failed(void) {
    int writes = 0;
    jsonl_sink *sink = jsonl_sink_new();
    jsonl_options *options = option(JSONL_OPTION_FLUSH_EVERY, 1);
    OK(jsonl_sink_set_callback(sink, take_one_write, &writes));
    jsonl_writer *writer = jsonl_writer_new(sink, options);
    CHECK(jsonl_writer_null(writer) == JSONL_OK && jsonl_writer_null(writer) == JSONL_ERROR_IO);
    CHECK(jsonl_writer_abandon(writer) == JSONL_ERROR_IO && jsonl_writer_finish(writer) == JSONL_ERROR_IO);
    CHECK(jsonl_writer_error(writer)->os_error == ENOSPC);
    jsonl_writer_free(writer);
    CHECK(writes == 2);

    OK(jsonl_sink_set_path(sink, "no/such/folder"));
    writer = jsonl_writer_new(sink, NULL);
    CHECK(jsonl_writer_flush(writer) == JSONL_ERROR_IO && jsonl_writer_error(writer)->os_error == ENOENT);
    jsonl_writer_free(writer);
    writer = jsonl_writer_new(NULL, NULL);
    CHECK(jsonl_writer_null(writer) == JSONL_ERROR_ARGUMENT &&
          jsonl_writer_null(NULL) == JSONL_ERROR_ARGUMENT);
    jsonl_writer_free(writer);
    jsonl_options_free(options);
    jsonl_sink_free(sink);
}

static void only_a_finished_file_replaces_the_old_one(void) {
    const char *path = "writer.jsonl.gz";
    jsonl_sink *sink = jsonl_sink_new();
    OK(jsonl_sink_set_path(sink, path));
    jsonl_writer *writer = jsonl_writer_new(sink, NULL);
    OK(jsonl_writer_string(writer, "old"));
    finish(writer);
    writer = jsonl_writer_new(sink, NULL);
    OK(jsonl_writer_string(writer, "new"));
    jsonl_writer_free(writer);
    jsonl_sink_free(sink);

    jsonl_reader *reader = jsonl_reader_new_path(path);
    CHECK(next_is(reader, "\"old\"", 1) && next_status(reader) == JSONL_END);
    jsonl_reader_free(reader);

    CHECK(truncate(path, 12) == 0);
    reader = jsonl_reader_new_path(path);
    CHECK(next_status(reader) == JSONL_ERROR_DATA && error_is(jsonl_reader_error(reader), "compression", 1));
    CHECK(next_status(reader) == JSONL_END && unlink(path) == 0);
    jsonl_reader_free(reader);
}

int main(void) {
    memory = jsonl_sink_new();
    RUN(every_piece_is_written);
    RUN(a_failure_stands_until_its_record_is_abandoned);
    RUN(depth_is_limited);
    RUN(a_failed_output_stays_failed);
    RUN(only_a_finished_file_replaces_the_old_one);
    jsonl_sink_free(memory);
    return 0;
}
