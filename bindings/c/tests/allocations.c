/* Counts the library's allocations, by standing in for glibc's allocator. */
#include "support.h"
#include <errno.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

static volatile size_t allocations;

void *malloc(size_t size) {
    allocations++;
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size) {
    allocations++;
    return __libc_calloc(count, size);
}

void *realloc(void *old, size_t size) {
    allocations++;
    return __libc_realloc(old, size);
}

int posix_memalign(void **out, size_t alignment, size_t size) {
    allocations++;
    *out = __libc_memalign(alignment, size);
    return *out ? 0 : ENOMEM;
}

static int note(void *seen, const jsonl_error *found) {
    CHECK(*found->message && !*found->path && !*found->file);
    sprintf((char *)seen + strlen(seen), "%d:%d:%s:%d ", (int)found->line, (int)found->column, found->kind,
            (int)found->code);
    return 0;
}

static int stop(void *context, const jsonl_error *found) { return context == NULL && found != NULL; }

static jsonl_status validate(const char *text, const jsonl_options *options) {
    return jsonl_validate_buffer(text, strlen(text), options, NULL, NULL);
}

static void validating_allocates_nothing(void) {
    char *many = numbered(2000), *deepest = nested(1024), *too_deep = nested(1025), seen[200] = "";
    const char *bad = "1\n\n[1,]\n\"\xff\"";
    size_t before = allocations;
    jsonl_options *strict = option(JSONL_OPTION_STRICT, 1), *shallow = option(JSONL_OPTION_MAX_DEPTH, 1);
    jsonl_options *ranged = option(JSONL_OPTION_RANGE_START, 1);
    CHECK(allocations > before);

    before = allocations;
    OK(validate(many, NULL));
    OK(validate(deepest, NULL));
    OK(validate("1\n\n2", NULL));
    OK(jsonl_validate_buffer(NULL, 0, NULL, NULL, NULL));
    CHECK(validate(too_deep, NULL) == JSONL_ERROR_BAD_LINES);
    CHECK(validate("1\n\n2", strict) == JSONL_ERROR_BAD_LINES);
    CHECK(validate("[[]]", shallow) == JSONL_ERROR_BAD_LINES);
    CHECK(validate("1", ranged) == JSONL_ERROR_USAGE);
    CHECK(jsonl_validate_buffer(NULL, 1, NULL, NULL, NULL) == JSONL_ERROR_ARGUMENT);
    CHECK(jsonl_validate_buffer(bad, strlen(bad), NULL, stop, NULL) == JSONL_ERROR_CANCELLED);
    CHECK(jsonl_validate_buffer(bad, strlen(bad), NULL, note, seen) == JSONL_ERROR_BAD_LINES);
    CHECK(allocations == before);
    CHECK(strcmp(seen, "2:1:blank-line:0 3:3:trailing-comma:1 4:2:invalid-utf8:1 ") == 0);

    jsonl_options_free(strict);
    jsonl_options_free(shallow);
    jsonl_options_free(ranged);
    free(many);
    free(deepest);
    free(too_deep);
}

enum { STRINGS = 500 };

/* Each string is checked after all are decoded, since none may move. */
static void decode_all(jsonl_parser *parser, const char *json) {
    jsonl_text texts[STRINGS];
    const jsonl_value array = parse(parser, json);
    for (size_t i = 0; i < STRINGS; i++) {
        OK(jsonl_value_string(jsonl_value_at(array, i), &texts[i]));
    }
    for (size_t i = 0; i < STRINGS; i++) {
        char expected[20];
        sprintf(expected, "\t%d\xc3\xa9", (int)i);
        CHECK(same(texts[i].data, texts[i].len, expected));
    }
    jsonl_text inner;
    OK(jsonl_value_string(parse(parser, "\"[\\\"a\\\\n\\\"]\""), &inner));
    jsonl_value value;
    OK(jsonl_parser_parse(parser, inner.data, inner.len, &value));
    CHECK(string_is(jsonl_value_at(value, 0), "a\n"));
}

static void a_warm_parser_allocates_nothing_for_escapes(void) {
    char *json = allocate(STRINGS * 20), *end = json;
    for (int i = 0; i < STRINGS; i++) {
        end += sprintf(end, "%c\"\\t%d\\u00e9\"", i == 0 ? '[' : ',', i);
    }
    *end = ']';
    jsonl_parser *parser = jsonl_parser_new(NULL);
    const size_t cold = allocations;
    decode_all(parser, json);
    const size_t warm = allocations;
    for (int round = 0; round < 3; round++) {
        decode_all(parser, json);
    }
    CHECK(warm > cold && allocations == warm);
    jsonl_parser_free(parser);
    free(json);
}

int main(void) {
    RUN(validating_allocates_nothing);
    RUN(a_warm_parser_allocates_nothing_for_escapes);
}
