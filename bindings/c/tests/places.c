/* The place in a getter's error. */
#include "support.h"

static bool is_at(jsonl_value value, const char *pointer, const char *expected) {
    jsonl_error *error = jsonl_value_error(value, pointer, JSONL_ERROR_TYPE, NULL);
    char place[100];
    sprintf(place, "%s:%d:%d %s", error->file, (int)error->line, (int)error->column, error->path);
    jsonl_error_free(error);
    return strcmp(place, expected) == 0;
}

static void a_reader_gives_the_file_line_column_and_path(void) {
    jsonl_source *source = source_of("1\n\n {\"\xc3\xa9/\":[0,\"x\"]}\r\n");
    OK(jsonl_source_add_buffer(source, "[5]", 3, "second"));
    jsonl_reader *reader = jsonl_reader_new(source, NULL, NULL);
    jsonl_record record;
    CHECK(next_is(reader, "1", 1));
    OK(jsonl_reader_next(reader, &record));
    const jsonl_value list = jsonl_value_get(record.value, "\xc3\xa9/");
    CHECK(is_at(record.value, NULL, "text:3:2 "));
    CHECK(is_at(list, "/1", "text:3:11 /\xc3\xa9~1/1"));
    CHECK(is_at(list, "/2/a", "text:3:8 /\xc3\xa9~1/2/a"));
    CHECK(is_at(jsonl_value_at(list, 2), "/a", ":0:0 /a"));

    jsonl_error *error = jsonl_value_error(jsonl_value_at(list, 1), NULL, JSONL_ERROR_RANGE, "too long");
    jsonl_owned_value *whole = jsonl_owned_value_new(record.value), *part = jsonl_owned_value_new(list);
    OK(jsonl_reader_next(reader, &record));
    CHECK(is_at(record.value, "/0", "second:1:2 /0"));
    jsonl_reader_free(reader);
    jsonl_source_free(source);

    CHECK(error->code == JSONL_ERROR_RANGE && strcmp(error->kind, "type") == 0);
    CHECK(strcmp(error->message, "/\xc3\xa9~1/1: too long: \"x\"") == 0);
    CHECK(error->offset == 14 && error->line_offset == 3);
    CHECK(same(error->bytes, error->bytes_len, " {\"\xc3\xa9/\":[0,\"x\"]}\r"));
    jsonl_error_free(error);
    CHECK(is_at(jsonl_owned_value_get(whole), "/\xc3\xa9~1/1", "text:3:11 /\xc3\xa9~1/1"));
    CHECK(is_at(jsonl_owned_value_get(part), "/1", "text:3:0 /1"));
    error = jsonl_value_error(jsonl_owned_value_get(part), "/1", JSONL_ERROR_TYPE, NULL);
    CHECK(error->offset == 14);
    jsonl_error_free(error);
    jsonl_error_free(NULL);
    jsonl_owned_value_free(whole);
    jsonl_owned_value_free(part);
}

static void parsers_give_the_line(void) {
    jsonl_parser *parser = jsonl_parser_new(NULL);
    CHECK(is_at(parse(parser, "\n\n [1]\n"), "/0", ":3:3 /0"));
    jsonl_parser_free(parser);

    jsonl_reader *reader = jsonl_reader_new_push(NULL, NULL);
    jsonl_record record;
    OK(jsonl_reader_push(reader, "1\n[2,", 5));
    CHECK(next_is(reader, "1", 1) && next_status(reader) == JSONL_NEED_INPUT);
    OK(jsonl_reader_push(reader, "3]\n", 3));
    OK(jsonl_reader_next(reader, &record));
    CHECK(is_at(record.value, "/1", ":2:4 /1"));
    jsonl_reader_free(reader);
}

static void check_numbered(const jsonl_record *record) {
    char expected[40];
    sprintf(expected, "text:%d:6 /n", (int)record->line);
    CHECK(is_at(record->value, "/n", expected));
}

static int check_batch(void *context, const jsonl_batch *batch) {
    for (size_t i = 0; i < batch->count; i++) {
        check_numbered(&batch->records[i]);
    }
    ((size_t *)context)[batch->thread] += batch->count;
    return 0;
}

static void each_of_many_records_has_its_own_line(void) {
    char *text = numbered(700);
    jsonl_source *source = source_of(text);
    jsonl_options *options = option(JSONL_OPTION_CHUNK_SIZE, 8000);
    OK(jsonl_options_set(options, JSONL_OPTION_THREADS, 2));
    size_t counts[2] = {0, 0}, read = 0;
    OK(jsonl_for_each(source, check_batch, counts, options, NULL));

    jsonl_reader *reader = jsonl_reader_new(source, options, NULL);
    for (jsonl_record record; jsonl_reader_next(reader, &record) == JSONL_OK; read++) {
        check_numbered(&record);
    }
    CHECK(counts[0] + counts[1] == 700 && read == 700);
    jsonl_reader_free(reader);
    jsonl_options_free(options);
    jsonl_source_free(source);
    free(text);
}

int main(void) {
    RUN(a_reader_gives_the_file_line_column_and_path);
    RUN(parsers_give_the_line);
    RUN(each_of_many_records_has_its_own_line);
}
