/* Parses a million records one by one, going round the lines of a file, and reads one field of each. */
#include "contest.h"
#include <jsonl.h>
#include <yyjson.h>

enum { RECORD = 200, PARSES = 1000000 };

static inline size_t next_line(size_t at, size_t len) { return at + RECORD + 1 < len ? at + RECORD + 1 : 0; }

static uint64_t by_jsonl(const char *input, size_t len) {
    jsonl_parser *parser = jsonl_parser_new(NULL);
    uint64_t total = 0;
    for (size_t i = 0, at = 0; i < PARSES; i++, at = next_line(at, len)) {
        jsonl_value record;
        uint64_t id;
        require(jsonl_parser_parse(parser, input + at, RECORD, &record) == JSONL_OK &&
                jsonl_value_uint64(jsonl_value_get(record, "user_id"), &id) == JSONL_OK);
        total += id;
    }
    jsonl_parser_free(parser);
    return total;
}

static uint64_t by_yyjson(const char *input, size_t len) {
    static char memory[16 << 10];
    uint64_t total = 0;
    for (size_t i = 0, at = 0; i < PARSES; i++, at = next_line(at, len)) {
        yyjson_alc pool;
        yyjson_alc_pool_init(&pool, memory, sizeof memory);
        yyjson_doc *document = yyjson_read_opts((char *)input + at, RECORD, 0, &pool, NULL);
        require(document != NULL);
        total += yyjson_get_uint(yyjson_obj_get(yyjson_doc_get_root(document), "user_id"));
    }
    return total;
}

int main(int argc, char **argv) {
    static const task tasks[] = {{"jsonl", by_jsonl}, {"yyjson", by_yyjson}, {0}};
    return contest(argc, argv, tasks);
}
