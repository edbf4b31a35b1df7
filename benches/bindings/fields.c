/* Three fields of each log record, through the C ABI. */
#include "contest.h"
#include <jsonl.h>

static const char *const POINTERS[] = {"/level", "/http/status", "/ms"};
static jsonl_paths *paths;

static inline uint64_t digest(jsonl_value record) {
    jsonl_value found[3];
    jsonl_text level;
    uint64_t status;
    double ms;
    require(jsonl_paths_fetch(paths, record, found, 3) == JSONL_OK &&
            jsonl_value_string(found[0], &level) == JSONL_OK &&
            jsonl_value_uint64(found[1], &status) == JSONL_OK &&
            jsonl_value_double(found[2], &ms) == JSONL_OK);
    return level.len + status + bits(ms);
}

static uint64_t by_reader(const char *input, size_t len) {
    jsonl_reader *reader = jsonl_reader_new_buffer(input, len);
    jsonl_record record;
    uint64_t total = 0;
    while (jsonl_reader_next(reader, &record) == JSONL_OK) {
        total += digest(record.value);
    }
    jsonl_reader_free(reader);
    return total;
}

static int add_batch(void *total, const jsonl_batch *batch) {
    for (size_t i = 0; i < batch->count; i++) {
        *(uint64_t *)total += digest(batch->records[i].value);
    }
    return 0;
}

static uint64_t by_for_each(const char *input, size_t len) {
    jsonl_source *source = jsonl_source_new();
    jsonl_options *options = jsonl_options_new();
    jsonl_source_add_buffer(source, input, len, NULL);
    jsonl_options_set(options, JSONL_OPTION_THREADS, 1);
    uint64_t total = 0;
    require(jsonl_for_each(source, add_batch, &total, options, NULL) == JSONL_OK);
    jsonl_options_free(options);
    jsonl_source_free(source);
    return total;
}

static uint64_t by_columns(const char *input, size_t len) {
    jsonl_reader *reader = jsonl_reader_new_buffer(input, len);
    jsonl_columns *columns = jsonl_columns_new();
    jsonl_columns_add(columns, POINTERS[0], JSONL_COLUMN_STRING);
    jsonl_columns_add(columns, POINTERS[1], JSONL_COLUMN_UINT64);
    jsonl_columns_add(columns, POINTERS[2], JSONL_COLUMN_DOUBLE);
    uint64_t total = 0;
    size_t rows;
    while (jsonl_reader_next_columns(reader, columns, 2048, &rows) == JSONL_OK) {
        const uint64_t *level = jsonl_columns_get(columns, 0)->offsets;
        const uint64_t *status = jsonl_columns_get(columns, 1)->values;
        const double *ms = jsonl_columns_get(columns, 2)->values;
        for (size_t row = 0; row < rows; row++) {
            total += level[row + 1] - level[row] + status[row] + bits(ms[row]);
        }
    }
    jsonl_columns_free(columns);
    jsonl_reader_free(reader);
    return total;
}

int main(int argc, char **argv) {
    static const task tasks[] = {
        {"reader", by_reader}, {"for-each", by_for_each}, {"columns", by_columns}, {0}};
    paths = jsonl_paths_new();
    for (size_t i = 0; i < 3; i++) {
        jsonl_paths_add(paths, POINTERS[i]);
    }
    return contest(argc, argv, tasks);
}
