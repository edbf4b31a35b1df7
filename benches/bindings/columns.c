/* Fields of each record by the column call. FIELDS lists them as TYPE:POINTER, where TYPE is b, d, i or s.
 * In the digest, every number counts as the bits of its double. */
#include "contest.h"
#include <jsonl.h>

enum { MOST_FIELDS = 8, ROWS = 512 };
static const char *fields[MOST_FIELDS];
static size_t field_count;

static uint64_t digest_column(char type, const jsonl_column *column) {
    if (type == 's') {
        return column->offsets[column->rows];
    }
    uint64_t total = 0;
    for (size_t row = 0; row < column->rows; row++) {
        total += type == 'b'   ? ((const bool *)column->values)[row]
                 : type == 'i' ? bits((double)((const int64_t *)column->values)[row])
                               : bits(((const double *)column->values)[row]);
    }
    return total;
}

/* A header row has strings in every column, and the peers count it too. */
static uint64_t digest_header(const jsonl_error *misfit) {
    jsonl_parser *parser = jsonl_parser_new(NULL);
    jsonl_value record;
    jsonl_text text = {0};
    uint64_t total = 0;
    require(jsonl_parser_parse(parser, misfit->bytes, misfit->bytes_len, &record) == JSONL_OK);
    for (size_t i = 0; i < field_count; i++) {
        require(jsonl_value_string(jsonl_value_pointer(record, fields[i] + 2), &text) == JSONL_OK);
        total += text.len;
    }
    jsonl_parser_free(parser);
    return total;
}

static uint64_t by_columns(const char *input, size_t len) {
    jsonl_reader *reader = jsonl_reader_new_buffer(input, len);
    jsonl_columns *columns = jsonl_columns_new();
    for (size_t i = 0; i < field_count; i++) {
        jsonl_column_type type = fields[i][0] == 's'   ? JSONL_COLUMN_STRING
                                 : fields[i][0] == 'b' ? JSONL_COLUMN_BOOL
                                 : fields[i][0] == 'i' ? JSONL_COLUMN_INT64
                                                       : JSONL_COLUMN_DOUBLE;
        require(jsonl_columns_add(columns, fields[i] + 2, type) == JSONL_OK);
    }
    uint64_t total = 0;
    size_t rows;
    for (jsonl_status status;
         (status = jsonl_reader_next_columns(reader, columns, ROWS, &rows)) != JSONL_END;) {
        if (status != JSONL_OK) {
            total += digest_header(jsonl_reader_error(reader));
            continue;
        }
        for (size_t i = 0; i < field_count; i++) {
            total += digest_column(fields[i][0], jsonl_columns_get(columns, i));
        }
    }
    jsonl_columns_free(columns);
    jsonl_reader_free(reader);
    return total;
}

int main(int argc, char **argv) {
    static const task tasks[] = {{"columns", by_columns}, {0}};
    char *list = getenv("FIELDS");
    require(list != NULL);
    for (char *field = strtok(list, " "); field && field_count < MOST_FIELDS; field = strtok(NULL, " ")) {
        fields[field_count++] = field;
    }
    return contest(argc, argv, tasks);
}
