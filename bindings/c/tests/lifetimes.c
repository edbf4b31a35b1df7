/* Owned values, and inputs that lie in the memory of the handle that reads them. */
#include "support.h"

static jsonl_text text_of(jsonl_value value) {
    jsonl_text text;
    OK(jsonl_value_string(value, &text));
    return text;
}

static void a_copy_outlives_its_parser_and_its_text(void) {
    char *json = allocate(40);
    strcpy(json, "{\"a\": [1, {\"k\":\"v\\n\"}]}");
    jsonl_parser *parser = jsonl_parser_new(NULL);
    const jsonl_value root = parse(parser, json);
    jsonl_owned_value *part = jsonl_owned_value_new(jsonl_value_get(root, "a"));
    jsonl_owned_value *none = jsonl_owned_value_new(jsonl_value_get(root, "b"));
    jsonl_parser_free(parser);
    free(json);

    CHECK(raw_is(jsonl_owned_value_get(part), "[1, {\"k\":\"v\\n\"}]"));
    jsonl_owned_value *inner = jsonl_owned_value_new(jsonl_value_at(jsonl_owned_value_get(part), 1));
    jsonl_owned_value_free(part);
    CHECK(string_is(jsonl_value_get(jsonl_owned_value_get(inner), "k"), "v\n"));
    CHECK(jsonl_value_type(jsonl_owned_value_get(none)) == JSONL_TYPE_MISSING);
    CHECK(jsonl_value_type(jsonl_owned_value_get(NULL)) == JSONL_TYPE_MISSING);
    jsonl_owned_value_free(inner);
    jsonl_owned_value_free(none);
    jsonl_owned_value_free(NULL);
}

static void a_parser_parses_its_own_strings(void) {
    jsonl_parser *parser = jsonl_parser_new(NULL);
    /* Three levels of strings: the first two have escapes, and the third lies in the second. */
    jsonl_value value = parse(parser, "[\"[\\\"[\\\\\\\"[7]\\\\\\\"]\\\",\\\"\\\\t\\\"]\"]");
    const char *levels[] = {"[\"[\\\"[7]\\\"]\",\"\\t\"]", "[\"[7]\"]", "[7]"};
    for (int level = 0; level < 3; level++) {
        const jsonl_text inner = text_of(jsonl_value_at(value, 0));
        OK(jsonl_parser_parse(parser, inner.data, inner.len, &value));
        CHECK(level > 0 || string_is(jsonl_value_at(value, 1), "\t"));
        CHECK(raw_is(value, levels[level]));
    }

    const jsonl_text bad = text_of(parse(parser, "\"[\\\"a\\\",]\""));
    CHECK(jsonl_parser_parse(parser, bad.data, bad.len, &value) == JSONL_ERROR_DATA);
    const jsonl_error *error = jsonl_parser_error(parser);
    CHECK(jsonl_parser_parse(parser, error->bytes, error->bytes_len - 1, &value) == JSONL_ERROR_DATA);
    CHECK(same(jsonl_parser_error(parser)->bytes, jsonl_parser_error(parser)->bytes_len, "[\"a\","));
    jsonl_parser_free(parser);
}

static void push(jsonl_reader *reader, const char *piece) {
    OK(jsonl_reader_push(reader, piece, strlen(piece)));
}

static void a_push_reader_takes_its_own_strings(void) {
    jsonl_reader *reader = jsonl_reader_new_push(NULL, NULL);
    jsonl_record record;
    push(reader, "\"\\\"a\\\\tb\\\"\\n[2]\\n\"\n");
    OK(jsonl_reader_next(reader, &record));
    const jsonl_text lines = text_of(record.value);
    OK(jsonl_reader_push(reader, lines.data, lines.len));
    OK(jsonl_reader_next(reader, &record));
    CHECK(string_is(record.value, "a\tb") && raw_is(record.value, "\"a\\tb\""));
    CHECK(next_is(reader, "[2]", 3) && next_status(reader) == JSONL_NEED_INPUT);

    /* A line that was joined from two pieces lies in the reader. */
    push(reader, "\"12");
    CHECK(next_status(reader) == JSONL_NEED_INPUT);
    push(reader, "34\"\n9");
    OK(jsonl_reader_next(reader, &record));
    const jsonl_text digits = text_of(record.value);
    OK(jsonl_reader_push(reader, digits.data, digits.len));
    OK(jsonl_reader_push_end(reader));
    CHECK(next_is(reader, "91234", 5));
    jsonl_reader_free(reader);
}

static void a_job_reads_the_last_output_of_its_sink(void) {
    char *text = numbered(3000);
    jsonl_source *first = source_of(text), *second = jsonl_source_new();
    jsonl_sink *sink = jsonl_sink_new(), *expected = jsonl_sink_new();
    jsonl_options *small = option(JSONL_OPTION_CHUNK_SIZE, 1000);
    OK(jsonl_options_set(small, JSONL_OPTION_PRETTY, 1));
    OK(jsonl_fmt(first, expected, small, NULL));
    OK(jsonl_normalize(first, sink, NULL, NULL));

    const uint8_t *data, *expected_data;
    size_t len, expected_len;
    OK(jsonl_sink_bytes(sink, &data, &len));
    OK(jsonl_source_add_buffer(second, data, len, NULL));
    OK(jsonl_fmt(second, sink, small, NULL));
    OK(jsonl_sink_bytes(sink, &data, &len));
    OK(jsonl_sink_bytes(expected, &expected_data, &expected_len));
    CHECK(len == expected_len && memcmp(data, expected_data, len) == 0);

    jsonl_options_free(small);
    jsonl_sink_free(sink);
    jsonl_sink_free(expected);
    jsonl_source_free(first);
    jsonl_source_free(second);
    free(text);
}

int main(void) {
    RUN(a_copy_outlives_its_parser_and_its_text);
    RUN(a_parser_parses_its_own_strings);
    RUN(a_push_reader_takes_its_own_strings);
    RUN(a_job_reads_the_last_output_of_its_sink);
}
