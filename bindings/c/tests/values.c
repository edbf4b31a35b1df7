#include "support.h"

static jsonl_parser *parser;

static void lookups_chain_through_missing_values(void) {
    jsonl_value root =
        parse(parser, "{\"a\":{\"b\":[1, {\"c/d\":null}]},\"k\":1,\"\\u006b\":2,\"x\\u0000y\":3}");
    jsonl_value list = jsonl_value_get(jsonl_value_get(root, "a"), "b");
    CHECK(jsonl_value_type(list) == JSONL_TYPE_ARRAY && jsonl_value_len(list) == 2);
    CHECK(raw_is(list, "[1, {\"c/d\":null}]") && raw_is(jsonl_value_at(list, 0), "1"));
    CHECK(jsonl_value_type(jsonl_value_pointer(root, "/a/b/1/c~1d")) == JSONL_TYPE_NULL);
    CHECK(raw_is(jsonl_value_get(root, "k"), "2") && raw_is(jsonl_value_get_n(root, "x\0y", 3), "3"));

    jsonl_value zero = {0};
    const jsonl_value absent[] = {
        zero,
        jsonl_value_at(jsonl_value_get(jsonl_value_get(root, "no"), "b"), 0),
        jsonl_value_at(list, 2),
        jsonl_value_at(root, 0),
        jsonl_value_get(list, "0"),
        jsonl_value_get(root, NULL),
        jsonl_value_get(root, "\xff"),
        jsonl_value_pointer(root, "a"),
        jsonl_value_pointer(root, NULL),
    };
    for (size_t i = 0; i < sizeof absent / sizeof *absent; i++) {
        jsonl_text text;
        jsonl_iterator iterator = jsonl_value_iterate(absent[i]);
        CHECK(jsonl_value_type(absent[i]) == JSONL_TYPE_MISSING && jsonl_value_len(absent[i]) == 0);
        CHECK(jsonl_value_raw(absent[i], &text) == JSONL_ERROR_MISSING);
        CHECK(!jsonl_iterator_next(&iterator, NULL, NULL));
    }
}

static void getters_refuse_what_would_change_the_value(void) {
    int64_t integer = 7;
    uint64_t natural = 7;
    double real = 7;
    bool flag = false;
    CHECK(jsonl_value_int64(parse(parser, "9223372036854775808"), &integer) == JSONL_ERROR_RANGE);
    CHECK(jsonl_value_int64(parse(parser, "1.0"), &integer) == JSONL_ERROR_TYPE);
    CHECK(jsonl_value_int64(parse(parser, "\"1\""), &integer) == JSONL_ERROR_TYPE);
    CHECK(jsonl_value_uint64(parse(parser, "-1"), &natural) == JSONL_ERROR_RANGE);
    CHECK(jsonl_value_double(parse(parser, "1e999"), &real) == JSONL_ERROR_RANGE);
    CHECK(jsonl_value_bool(parse(parser, "null"), &flag) == JSONL_ERROR_TYPE);
    CHECK(jsonl_value_bool(parse(parser, "true"), NULL) == JSONL_ERROR_ARGUMENT);
    CHECK(integer == 7 && natural == 7 && real == 7 && !flag);

    OK(jsonl_value_int64(parse(parser, "-9223372036854775808"), &integer));
    OK(jsonl_value_uint64(parse(parser, "18446744073709551615"), &natural));
    OK(jsonl_value_double(parse(parser, "-2.5e-1"), &real));
    OK(jsonl_value_bool(parse(parser, "true"), &flag));
    CHECK(integer == INT64_MIN && natural == UINT64_MAX && real == -0.25 && flag);
}

static void decoded_strings_last_as_long_as_their_value(void) {
    jsonl_value list = parse(parser, "[\"a\\nb\",\"\\ud83d\\ude00\\ud800\",\"plain\",\"\"]");
    jsonl_text first, again;
    OK(jsonl_value_string(jsonl_value_at(list, 0), &first));
    CHECK(string_is(jsonl_value_at(list, 1), "\xf0\x9f\x98\x80\xef\xbf\xbd"));
    CHECK(string_is(jsonl_value_at(list, 2), "plain") && string_is(jsonl_value_at(list, 3), ""));
    OK(jsonl_value_string(jsonl_value_at(list, 0), &again));
    CHECK(same(first.data, first.len, "a\nb") && again.data == first.data);
    CHECK(string_is(jsonl_value_at(parse(parser, "[\"c\\td\"]"), 0), "c\td"));
}

static void iteration_gives_members_and_elements_in_order(void) {
    jsonl_value key, value, element;
    jsonl_iterator members = jsonl_value_iterate(parse(parser, "{\"a\\n\":[[1],{},2],\"b\":3,\"b\":4}"));
    CHECK(jsonl_iterator_next(&members, &key, &value) && string_is(key, "a\n"));
    jsonl_iterator elements = jsonl_value_iterate(value);
    CHECK(jsonl_iterator_next(&elements, &key, &element) && raw_is(element, "[1]"));
    CHECK(jsonl_value_type(key) == JSONL_TYPE_MISSING);
    CHECK(jsonl_iterator_next(&elements, NULL, &element) && raw_is(element, "{}"));
    jsonl_iterator empty = jsonl_value_iterate(element);
    CHECK(jsonl_iterator_next(&elements, NULL, &element) && raw_is(element, "2"));
    jsonl_iterator scalar = jsonl_value_iterate(element);
    CHECK(!jsonl_iterator_next(&empty, NULL, NULL) && !jsonl_iterator_next(&scalar, NULL, NULL));
    CHECK(!jsonl_iterator_next(&elements, NULL, NULL) && !jsonl_iterator_next(NULL, NULL, NULL));
    CHECK(jsonl_iterator_next(&members, &key, &value) && string_is(key, "b") && raw_is(value, "3"));
    CHECK(jsonl_iterator_next(&members, &key, &value) && string_is(key, "b") && raw_is(value, "4"));
    CHECK(!jsonl_iterator_next(&members, &key, &value));
}

static void paths_find_what_pointers_find(void) {
    enum { COUNT = 40 };
    static const char *const pointers[] = {"/a/1", "", "/no", "/b"};
    jsonl_value root = parse(parser, "{\"a\":[1,2],\"b\":\"\\n\"}"), found[COUNT], zero = {0};
    jsonl_paths *paths = jsonl_paths_new();
    CHECK(jsonl_paths_add(paths, "a") == JSONL_ERROR_ARGUMENT);
    for (size_t count = 1; count <= COUNT; count++) {
        OK(jsonl_paths_add(paths, pointers[(count - 1) % 4]));
        OK(jsonl_paths_fetch(paths, root, found, count));
        for (size_t i = 0; i < count; i++) {
            jsonl_value expected = jsonl_value_pointer(root, pointers[i % 4]);
            jsonl_text got = {"", 0}, wanted = got;
            CHECK(jsonl_value_raw(found[i], &got) == jsonl_value_raw(expected, &wanted));
            CHECK(got.data == wanted.data && got.len == wanted.len);
        }
    }
    CHECK(raw_is(found[0], "2") && string_is(found[3], "\n"));
    CHECK(jsonl_paths_fetch(paths, root, found, COUNT - 1) == JSONL_ERROR_ARGUMENT);
    OK(jsonl_paths_fetch(paths, zero, found, COUNT));
    CHECK(jsonl_value_type(found[0]) == JSONL_TYPE_MISSING);
    jsonl_paths_free(paths);
}

static void a_record_cut_at_any_byte_is_refused(void) {
    const char *whole = "{\"a\":[1.5,true,\"\\u00e9\"],\"b\":null}";
    jsonl_value value;
    for (size_t len = 1; len < strlen(whole); len++) {
        /* On the heap and with no NUL, so that a read past the end is caught. */
        char *cut = memcpy(allocate(len), whole, len);
        CHECK(jsonl_parser_parse(parser, cut, len, &value) == JSONL_ERROR_DATA);
        free(cut);
        const jsonl_error *error = jsonl_parser_error(parser);
        CHECK(error_is(error, "truncated", 1) && error->offset <= len && error->bytes_len == len);
    }
    CHECK(jsonl_parser_parse(parser, NULL, 0, &value) == JSONL_ERROR_DATA);
    CHECK(jsonl_parser_parse(parser, "1\n2", 3, &value) == JSONL_ERROR_DATA);
    CHECK(raw_is(parse(parser, " 1\r\n"), "1") && !jsonl_parser_error(parser));
}

static void depth_is_limited_and_never_recursed(void) {
    char *allowed = nested(1024), *deep = nested(100000);
    jsonl_value value = parse(parser, allowed);
    size_t depth = 0;
    for (; jsonl_value_type(value) == JSONL_TYPE_ARRAY; depth++) {
        value = jsonl_value_at(value, 0);
    }
    CHECK(depth == 1024);
    CHECK(jsonl_parser_parse(parser, deep, strlen(deep), &value) == JSONL_ERROR_DATA);
    CHECK(error_is(jsonl_parser_error(parser), "depth", 1) && jsonl_parser_error(parser)->column == 1025);

    jsonl_options *options = option(JSONL_OPTION_MAX_DEPTH, 100000);
    jsonl_parser *lenient = jsonl_parser_new(options);
    CHECK(raw_is(parse(lenient, deep), deep));
    jsonl_parser_free(lenient);
    jsonl_options_free(options);
    free(deep);
    free(allowed);
}

static void options_that_cannot_work_are_reported(void) {
    jsonl_options *options = jsonl_options_new();
    jsonl_value value;
    CHECK(jsonl_options_set(options, 9999, 1) == JSONL_ERROR_ARGUMENT);
    OK(jsonl_options_set_text(options, JSONL_OPTION_KERNEL, "none"));
    jsonl_parser *unusable = jsonl_parser_new(options);
    CHECK(jsonl_parser_parse(unusable, "1", 1, &value) == JSONL_ERROR_USAGE);
    CHECK(strstr(jsonl_parser_error(unusable)->message, "none") != NULL);
    CHECK(jsonl_parser_parse(NULL, "1", 1, &value) == JSONL_ERROR_ARGUMENT);
    CHECK(jsonl_parser_parse(parser, NULL, 1, &value) == JSONL_ERROR_ARGUMENT);
    jsonl_parser_free(unusable);
    jsonl_options_free(options);
}

int main(void) {
    CHECK(strcmp(jsonl_version(), JSONL_VERSION) == 0);
    parser = jsonl_parser_new(NULL);
    RUN(lookups_chain_through_missing_values);
    RUN(getters_refuse_what_would_change_the_value);
    RUN(decoded_strings_last_as_long_as_their_value);
    RUN(iteration_gives_members_and_elements_in_order);
    RUN(paths_find_what_pointers_find);
    RUN(a_record_cut_at_any_byte_is_refused);
    RUN(depth_is_limited_and_never_recursed);
    RUN(options_that_cannot_work_are_reported);
    jsonl_parser_free(parser);
    return 0;
}
