// Each job, with some of its options.
#include "support.hpp"

#include <cstdio>
#include <fstream>

namespace {

constexpr std::string_view keyed = "{\"k\":\"b\",\"n\":1}\n{\"k\":\"a\",\"n\":2}\n{\"k\":\"b\",\"n\":3}\n";
constexpr std::string_view digits = "1\n2\n3\n4\n";

template <class Options>
using job = jsonl::job_result (*)(const jsonl::source &, const jsonl::sink &, const Options &,
                                  const jsonl::diagnostics &);

// The output of a job, with the options that `set` makes.
template <class Options, class Set>
std::string output(job<Options> run, std::string_view input, Set set) {
    Options settings;
    set(settings);
    const jsonl::sink memory;
    CHECK(!run(source_of(input), memory, settings, {}).error);
    return std::string(memory.bytes());
}

template <class Options, class Set>
jsonl::error failure(job<Options> run, std::string_view input, Set set) {
    Options settings;
    set(settings);
    return error_of([&] { return run(source_of(input), {}, settings, {}).error; });
}

#define WITH(...) [&]([[maybe_unused]] auto &o) { __VA_ARGS__; }

bool has(const std::string &text, const char *part) { return text.find(part) != text.npos; }

// The two builds of this test may run at the same time, in one folder.
std::string own_file(const char *name) { return std::to_string(JSONL_EXCEPTIONS) + name; }

void checks_give_counts() {
    const jsonl::job_result checked = jsonl::validate(source_of("1\n\n{\n"));
    CHECK(!checked.error && checked.lines == 3 && checked.records == 2 && checked.invalid == 1 &&
          checked.warnings == 1);
    CHECK(has(output(jsonl::validate, "[1,]", WITH(o.report = true)), "\"trailing-comma\""));
    CHECK(jsonl::count(source_of(digits)).records == 4);
    CHECK(has(output(jsonl::stats, keyed, WITH(o.report = true)), "\"path\":"));
    CHECK(has(output(jsonl::infer_schema, keyed, WITH()), "\"integer\""));
}

void formats_are_converted() {
    CHECK(output(jsonl::normalize, " [ 1 ]\r\n\n", WITH()) == "[ 1 ]\n");
    CHECK(output(jsonl::fmt, R"({"b": "é", "a": 1})", WITH(o.sort_keys = o.ascii = true)) ==
          "{\"a\":1,\"b\":\"\\u00e9\"}\n");
    CHECK(output(jsonl::to_json, "1", WITH(o.sequence = true)) == "\0361\n");
    CHECK(output(jsonl::from_json, R"({"d":[1,2]})", WITH(o.at = "/d")) == "1\n2\n");
    CHECK(output(jsonl::repair, "[1,]\n[2", WITH(o.close_truncated = true)) == "[1]\n[2]\n");
    CHECK(output(jsonl::to_csv, keyed, WITH(o.columns = {"n", "k"}, o.delimiter = '\t')) ==
          "n\tk\n1\tb\n2\ta\n3\tb\n");
    CHECK(output(jsonl::from_csv, "a;b\n1;\"2\n",
                 WITH(o.delimiter = ';', o.quote = '\0', o.column_types["a"] = jsonl::cell_type::string)) ==
          R"({"a":"1","b":"\"2"})"
          "\n");
    const std::string table =
        output(jsonl::to_parquet, "{\"a\":1}\n{\"b\":2}", WITH(o.compression = "snappy"));
    CHECK(output(jsonl::from_parquet, table, WITH(o.drop_nulls = true)) == "{\"a\":1}\n{\"b\":2}\n");
}

void a_query_takes_variables() {
    CHECK(output(jsonl::query, "1",
                 WITH(o.filter = "[., $s, $j] + $ARGS.positional", o.args["s"] = "a=b",
                      o.json_args["j"] = jsonl::json_text(std::vector{0.5}),
                      o.positional = {{"2"}, {"2", true}})) == "[1,\"a=b\",[0.5],\"2\",2]\n");

    jsonl::query_options halting;
    halting.filter = "\"why\" | halt_error(3)";
    halting.keep_messages = 100;
    const jsonl::diagnostics reports;
    CHECK(error_of([&] { return jsonl::query(source_of("1"), {}, halting, reports).error; }).code ==
          JSONL_ERROR_HALTED);
    CHECK(reports.messages() == "why" && reports.count(JSONL_COUNT_HALT_CODE) == 3);
    const jsonl::job_result result = jsonl::query(source_of(digits), {});
    CHECK(result.results == 4 && result.last_result_true);
}

void records_are_ordered_and_combined() {
    CHECK(output(jsonl::sort, digits, WITH(o.by = {". % 2"}, o.reverse = true, o.reading.memory = 1 << 20)) ==
          "1\n3\n2\n4\n");
    CHECK(output(jsonl::dedup, digits, WITH(o.by = {". % 2"}, o.keep = jsonl::dedup_keep::last)) == "3\n4\n");
    CHECK(jsonl::dedup(source_of("1\n1"), {}).dropped == 1);
    CHECK(output(jsonl::group, keyed,
                 WITH(o.by = {".k"}, o.of = {"n=.n"}, o.aggregates = {"sum"}, o.top = 1)) ==
          R"({"k":"b","count":2,"n_sum":4})"
          "\n");
    const std::string shuffled = output(jsonl::shuffle, digits, WITH(o.seed = 1));
    CHECK(shuffled != digits && shuffled == output(jsonl::shuffle, digits, WITH(o.seed = 1)));
    CHECK(output(jsonl::sort, shuffled, WITH()) == digits);

    const std::string other = own_file("other.jsonl");
    std::ofstream(other) << R"({"id":"b"})";
    CHECK(output(jsonl::join, keyed,
                 WITH(o.with = {other}, o.on = {".k"}, o.with_on = {".id"},
                      o.keep = jsonl::join_keep::unmatched)) == "{\"k\":\"a\",\"n\":2}\n");
    CHECK(std::remove(other.c_str()) == 0);
}

void parts_are_taken() {
    CHECK(output(jsonl::head, digits, WITH(o.records = 0)).empty());
    CHECK(output(jsonl::head, digits, WITH(o.all_but_last = 3)) == "1\n");
    CHECK(output(jsonl::tail, digits, WITH(o.records = 1)) == "4\n");
    CHECK(output(jsonl::slice, digits, WITH(o.from_record = 2, o.to_record = 3)) == "2\n3\n");
    CHECK(output(jsonl::sample, digits, WITH(o.records = 2)).size() == 4);
    CHECK(output(jsonl::sample, digits, WITH(o.fraction = 1.0)) == digits);

    const std::string names = output(
        jsonl::split, digits, WITH(o.ratio = {0.75, 0.25}, o.prefix = own_file("part-"), o.overwrite = true));
    const std::string first = names.substr(0, names.find('\n'));
    const std::string second = names.substr(first.size() + 1, first.size());
    CHECK(jsonl::count(jsonl::source().path(first)).records == 3);
    CHECK(std::remove(first.c_str()) == 0 && std::remove(second.c_str()) == 0);
}

void reading_is_typed() {
    jsonl::read_options prefixed;
    prefixed.framing = jsonl::framing::prefixed;
    prefixed.prefix_key = "from";
    CHECK(jsonl::reader(source_of("web {}"), prefixed).begin()->pointer("/from").raw() == "\"web\"");
    CHECK(output(jsonl::fmt, "data: 1\n\n", WITH(o.reading.framing = jsonl::framing::sse)) == "1\n");

    const std::string schema = R"({"format":"date"})", file = own_file("schema.json");
    std::ofstream(file) << schema;
    CHECK(output(jsonl::fmt, "\"x\"", WITH(o.reading.schema = schema)) == "\"x\"\n");
    CHECK(failure(jsonl::fmt, "\"x\"", WITH(o.reading.schema_file = file, o.reading.check_formats = true))
              .kind == "schema");
    CHECK(std::remove(file.c_str()) == 0);
}

void failures_are_errors() {
    CHECK(is_at(failure(jsonl::sort, "1\n[1,]", WITH()), "text:2:3 "));
    CHECK(failure(jsonl::repair, "1\n}x{", WITH()).code == JSONL_ERROR_BAD_LINES);
    CHECK(failure(jsonl::query, "1", WITH(o.filter = "(")).code == JSONL_ERROR_USAGE);
    CHECK(failure(jsonl::query, "1", WITH(o.args["a"] = "x\0y"s)).code == JSONL_ERROR_ARGUMENT);
    CHECK(failure(jsonl::query, "1", WITH(o.args["a=b"] = "x")).code == JSONL_ERROR_ARGUMENT);
    CHECK(failure(jsonl::dedup, "1", WITH(o.keep = static_cast<jsonl::dedup_keep>(9))).code ==
          JSONL_ERROR_USAGE);
    CHECK(error_of([] { return jsonl::count(source_of("1"), jsonl::sink().compression("?")).error; }).code ==
          JSONL_ERROR_ARGUMENT);

    jsonl::fmt_options skipping;
    skipping.reading.skip_bad_lines = true;
    jsonl::diagnostics reports;
    std::uint64_t line = 0;
    reports.on_bad_line([&](const jsonl::error &bad) { line = bad.line; });
    CHECK(jsonl::fmt(source_of("1\nx"), {}, skipping, reports).invalid == 1 && line == 2);
#if JSONL_EXCEPTIONS
    reports.on_bad_line([](const jsonl::error &) { throw jsonl::error(JSONL_END, "mine"); });
    CHECK(error_of([&] { jsonl::fmt(source_of("x"), {}, skipping, reports); }).message == "mine");
#endif
}

} // namespace

void test_jobs() {
    RUN(checks_give_counts);
    RUN(formats_are_converted);
    RUN(a_query_takes_variables);
    RUN(records_are_ordered_and_combined);
    RUN(parts_are_taken);
    RUN(reading_is_typed);
    RUN(failures_are_errors);
}
