#define _POSIX_C_SOURCE 200809L
#include "support.h"
#include <unistd.h>

static bool cell_is(const jsonl_column *column, size_t row, const char *expected) {
    const char *text = column->values;
    return same(text + column->offsets[row], column->offsets[row + 1] - column->offsets[row], expected);
}

static void columns_hold_each_type(void) {
    const char *text =
        "{\"b\":true,\"i\":-1,\"u\":18446744073709551615,\"d\":1.5,\"s\":\"a\\n\",\"r\":[1, 2]}\n"
        "{\"b\":null,\"s\":null}\n"
        "{\"b\":false,\"i\":2,\"u\":3,\"d\":4,\"s\":\"z\",\"r\":\"q\"}";
    static const char *const pointers[] = {"/b", "/i", "/u", "/d", "/s", "/r"};
    jsonl_columns *columns = jsonl_columns_new();
    for (jsonl_column_type type = JSONL_COLUMN_BOOL; type <= JSONL_COLUMN_RAW; type++) {
        OK(jsonl_columns_add(columns, pointers[type - JSONL_COLUMN_BOOL], type));
    }
    CHECK(jsonl_columns_add(columns, "/x", 99) == JSONL_ERROR_ARGUMENT);
    CHECK(jsonl_columns_add(columns, "x", JSONL_COLUMN_RAW) == JSONL_ERROR_ARGUMENT);
    jsonl_reader *reader = jsonl_reader_new_buffer(text, strlen(text));
    size_t rows = 0;
    CHECK(jsonl_reader_next_columns(reader, columns, 0, &rows) == JSONL_ERROR_ARGUMENT);
    OK(jsonl_reader_next_columns(reader, columns, 10, &rows));
    CHECK(jsonl_reader_next_columns(reader, NULL, 10, &rows) == JSONL_ERROR_ARGUMENT);
    jsonl_reader_free(reader);

    CHECK(rows == 3 && !jsonl_columns_get(columns, 6));
    for (size_t i = 0; i < 6; i++) {
        const jsonl_column *column = jsonl_columns_get(columns, i);
        CHECK(column->rows == 3 && column->valid[0] && !column->valid[1] && column->valid[2]);
    }
    const bool *flags = jsonl_columns_get(columns, 0)->values;
    const int64_t *integers = jsonl_columns_get(columns, 1)->values;
    const uint64_t *naturals = jsonl_columns_get(columns, 2)->values;
    const double *reals = jsonl_columns_get(columns, 3)->values;
    const jsonl_column *strings = jsonl_columns_get(columns, 4), *raws = jsonl_columns_get(columns, 5);
    CHECK(flags[0] && !flags[2] && integers[0] == -1 && integers[1] == 0 && integers[2] == 2);
    CHECK(naturals[0] == UINT64_MAX && reals[0] == 1.5 && reals[2] == 4);
    CHECK(cell_is(strings, 0, "a\n") && cell_is(strings, 1, "") && cell_is(strings, 2, "z"));
    CHECK(cell_is(raws, 0, "[1, 2]") && cell_is(raws, 2, "\"q\""));
    jsonl_columns_free(columns);
}

static jsonl_columns *columns_of_numbered(void) {
    jsonl_columns *columns = jsonl_columns_new();
    OK(jsonl_columns_add(columns, "/s", JSONL_COLUMN_STRING));
    OK(jsonl_columns_add(columns, "/n", JSONL_COLUMN_UINT64));
    return columns;
}

static void a_field_of_another_type_is_a_bad_line_in_its_place(void) {
    const char *text = "{\"s\":\"a\",\"n\":1}\n{\"s\":\"b\",\"n\":\"2\"}\n{\"s\":\"c\",\"n\":3}\n";
    jsonl_columns *columns = columns_of_numbered();
    jsonl_reader *reader = jsonl_reader_new_buffer(text, strlen(text));
    size_t rows = 0;
    OK(jsonl_reader_next_columns(reader, columns, 10, &rows));
    CHECK(rows == 1 && jsonl_columns_get(columns, 0)->rows == 1 && !jsonl_reader_error(reader));
    CHECK(jsonl_reader_next_columns(reader, columns, 10, &rows) == JSONL_ERROR_DATA);
    CHECK(error_is(jsonl_reader_error(reader), "type", 2) &&
          strstr(jsonl_reader_error(reader)->message, "/n"));
    OK(jsonl_reader_next_columns(reader, columns, 10, &rows));
    CHECK(rows == 1 && jsonl_columns_lines(columns)[0] == 3);
    CHECK(jsonl_reader_next_columns(reader, columns, 10, &rows) == JSONL_END);
    jsonl_reader_free(reader);

    jsonl_options *options = option(JSONL_OPTION_SKIP_BAD_LINES, 1);
    reader = jsonl_reader_new_push(options, NULL);
    OK(jsonl_reader_push(reader, text, strlen(text)));
    OK(jsonl_reader_next_columns(reader, columns, 10, &rows));
    CHECK(rows == 2 && cell_is(jsonl_columns_get(columns, 0), 1, "c") && jsonl_reader_bad_lines(reader) == 1);
    CHECK(jsonl_reader_next_columns(reader, columns, 10, &rows) == JSONL_NEED_INPUT);
    jsonl_reader_free(reader);
    jsonl_options_free(options);
    jsonl_columns_free(columns);
}

static void batches_span_chunks_and_lose_no_row(void) {
    char *text = numbered(2500);
    jsonl_source *source = source_of(text);
    jsonl_options *options = option(JSONL_OPTION_CHUNK_SIZE, 777);
    jsonl_reader *reader = jsonl_reader_new(source, options, NULL);
    jsonl_columns *columns = columns_of_numbered();
    unsigned n = 0;
    size_t rows;
    while (jsonl_reader_next_columns(reader, columns, 1000, &rows) == JSONL_OK) {
        CHECK(rows == (n < 2000 ? 1000 : 500));
        const uint64_t *numbers = jsonl_columns_get(columns, 1)->values;
        for (size_t row = 0; row < rows; row++) {
            char expected[16];
            sprintf(expected, "\t%u", ++n);
            CHECK(numbers[row] == n && jsonl_columns_lines(columns)[row] == n);
            CHECK(cell_is(jsonl_columns_get(columns, 0), row, expected));
        }
    }
    CHECK(n == 2500 && !jsonl_reader_error(reader));
    jsonl_columns_free(columns);
    jsonl_reader_free(reader);
    jsonl_options_free(options);
    jsonl_source_free(source);
    free(text);
}

static void kinds_of_read_can_be_mixed(void) {
    const char *text = "1\n2\n\"x\"\n4\n5\n";
    jsonl_reader *reader = jsonl_reader_new_buffer(text, strlen(text));
    jsonl_columns *columns = jsonl_columns_new();
    const jsonl_tokens *batch;
    size_t rows;
    OK(jsonl_columns_add(columns, "", JSONL_COLUMN_INT64));
    CHECK(next_is(reader, "1", 1));
    CHECK(jsonl_reader_next_columns(reader, columns, 10, &rows) == JSONL_OK && rows == 1);
    CHECK(next_status(reader) == JSONL_ERROR_DATA);
    const jsonl_error *error = jsonl_reader_error(reader);
    CHECK(error_is(error, "type", 3) && error->offset == 4 && same(error->bytes, error->bytes_len, "\"x\""));
    CHECK(next_is(reader, "4", 4) && !jsonl_reader_error(reader));
    CHECK(jsonl_reader_next_tokens(reader, &batch) == JSONL_OK && same(batch->text, batch->text_len, "5"));
    CHECK(next_status(reader) == JSONL_END);
    jsonl_columns_free(columns);
    jsonl_reader_free(reader);
}

static void a_batch_does_not_wait_for_a_silent_pipe(void) {
    int ends[2];
    jsonl_source *source = jsonl_source_new();
    CHECK(pipe(ends) == 0 && write(ends[1], "{\"n\":1}\n{\"n\":", 13) == 13);
    OK(jsonl_source_add_fd(source, ends[0], NULL));
    jsonl_reader *reader = jsonl_reader_new(source, NULL, NULL);
    const jsonl_tokens *batch;
    OK(jsonl_reader_next_tokens(reader, &batch));
    CHECK(batch->record_count == 1 && close(ends[0]) == 0 && close(ends[1]) == 0);
    jsonl_reader_free(reader);
    jsonl_source_free(source);
}

static void tokens_describe_their_text(void) {
    const char *text = " 12\n\n{\"a\\n\": [true]}\n";
    const jsonl_token expected[] = {
        {0, 2},
        {2, JSONL_TOKEN_OPENS | 5},
        {JSONL_TOKEN_ESCAPED | 3, 5},
        {10, JSONL_TOKEN_OPENS | 2},
        {11, 4},
        {15, 1},
        {16, 1},
    };
    jsonl_reader *reader = jsonl_reader_new_buffer(text, strlen(text));
    const jsonl_tokens *batch;
    OK(jsonl_reader_next_tokens(reader, &batch));
    CHECK(same(batch->text, batch->text_len, "12{\"a\\n\": [true]}"));
    CHECK(batch->token_count == 7 && memcmp(batch->tokens, expected, sizeof expected) == 0);
    CHECK(batch->record_count == 2 && batch->places[1].line == 3 && batch->places[1].offset == 5);
    CHECK(jsonl_reader_next_tokens(reader, &batch) == JSONL_END);
    jsonl_reader_free(reader);
}

/* Each kind of read goes on where another stopped, also within one chunk. */
static void kinds_of_reads_can_be_mixed(void) {
    enum { LINES = 3000 };
    char *text = numbered(LINES);
    for (uint64_t chunk_size = 50; chunk_size < 100000; chunk_size *= 40) {
        jsonl_source *source = source_of(text);
        jsonl_options *options = option(JSONL_OPTION_CHUNK_SIZE, chunk_size);
        jsonl_reader *reader = jsonl_reader_new(source, options, NULL);
        jsonl_columns *columns[2] = {jsonl_columns_new(), jsonl_columns_new()};
        OK(jsonl_columns_add(columns[0], "/n", JSONL_COLUMN_UINT64));
        OK(jsonl_columns_add(columns[1], "/s", JSONL_COLUMN_RAW));
        OK(jsonl_columns_add(columns[1], "/n", JSONL_COLUMN_UINT64));
        for (uint64_t line = 1, turn = 0; line <= LINES; turn++) {
            jsonl_record record;
            size_t rows = 0, kind = turn % 5 % 3;
            if (kind == 2) {
                OK(jsonl_reader_next(reader, &record));
                CHECK(record.line == line++ && record.bytes == (const uint8_t *)text + record.offset);
                continue;
            }
            OK(jsonl_reader_next_columns(reader, columns[kind], 1 + turn % 7, &rows));
            const uint64_t *numbers = jsonl_columns_get(columns[kind], kind)->values;
            for (size_t row = 0; row < rows; row++, line++) {
                CHECK(numbers[row] == line && jsonl_columns_lines(columns[kind])[row] == line);
            }
        }
        CHECK(next_status(reader) == JSONL_END);
        jsonl_columns_free(columns[0]);
        jsonl_columns_free(columns[1]);
        jsonl_reader_free(reader);
        jsonl_options_free(options);
        jsonl_source_free(source);
    }
    free(text);
}

int main(void) {
    RUN(kinds_of_reads_can_be_mixed);
    RUN(columns_hold_each_type);
    RUN(a_field_of_another_type_is_a_bad_line_in_its_place);
    RUN(batches_span_chunks_and_lose_no_row);
    RUN(kinds_of_read_can_be_mixed);
    RUN(a_batch_does_not_wait_for_a_silent_pipe);
    RUN(tokens_describe_their_text);
    return 0;
}
