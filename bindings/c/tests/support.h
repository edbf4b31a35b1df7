/* Inputs and comparisons for the C tests. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include "check.h"
#include <jsonl.h>
#include <string.h>

#define OK(call) CHECK((call) == JSONL_OK)

static inline bool same(const void *data, size_t len, const char *expected) {
    return len == strlen(expected) && memcmp(data, expected, len) == 0;
}

static inline bool raw_is(jsonl_value value, const char *expected) {
    jsonl_text text;
    return jsonl_value_raw(value, &text) == JSONL_OK && same(text.data, text.len, expected);
}

static inline bool string_is(jsonl_value value, const char *expected) {
    jsonl_text text;
    return jsonl_value_string(value, &text) == JSONL_OK && same(text.data, text.len, expected);
}

static inline bool sink_is(const jsonl_sink *sink, const char *expected) {
    const uint8_t *data;
    size_t len;
    return jsonl_sink_bytes(sink, &data, &len) == JSONL_OK && same(data, len, expected);
}

static inline bool error_is(const jsonl_error *error, const char *kind, uint64_t line) {
    return error && error->code == JSONL_ERROR_DATA && strcmp(error->kind, kind) == 0 && error->line == line;
}

static inline bool next_is(jsonl_reader *reader, const char *raw, uint64_t line) {
    jsonl_record record;
    return jsonl_reader_next(reader, &record) == JSONL_OK && raw_is(record.value, raw) && record.line == line;
}

static inline jsonl_status next_status(jsonl_reader *reader) {
    jsonl_record record;
    return jsonl_reader_next(reader, &record);
}

static inline jsonl_value parse(jsonl_parser *parser, const char *json) {
    jsonl_value value;
    OK(jsonl_parser_parse(parser, json, strlen(json), &value));
    return value;
}

static inline jsonl_source *source_of(const char *text) {
    jsonl_source *source = jsonl_source_new();
    OK(jsonl_source_add_buffer(source, text, strlen(text), "text"));
    return source;
}

static inline jsonl_options *option(jsonl_option key, uint64_t value) {
    jsonl_options *options = jsonl_options_new();
    OK(jsonl_options_set(options, key, value));
    return options;
}

static inline char *allocate(size_t size) {
    char *text = calloc(size, 1);
    if (!text) {
        abort();
    }
    return text;
}

/* Arrays within arrays. The caller frees the text. */
static inline char *nested(size_t depth) {
    char *text = allocate(2 * depth + 1);
    memset(text, '[', depth);
    memset(text + depth, ']', depth);
    return text;
}

/* Line n is {"n":n,"s":"<tab>n"}. The caller frees the text. */
static inline char *numbered(unsigned lines) {
    char *text = allocate((size_t)lines * 40 + 1), *end = text;
    for (unsigned n = 1; n <= lines; n++) {
        end += sprintf(end, "{\"n\":%u,\"s\":\"\\t%u\"}\n", n, n);
    }
    return text;
}

#endif
