// What is kept of a record, and the place in a getter's error.
#include "support.hpp"

#include <algorithm>
#include <sstream>

namespace {

static_assert(std::is_trivially_copyable_v<jsonl::member> && sizeof(jsonl::member) <= 64);

constexpr std::size_t lines = 300;

std::string numbered() {
    std::string text;
    for (std::size_t n = 1; n <= lines; n++) {
        text += " {\"s\":\"\\t" + std::to_string(n) + "\"}\n";
    }
    return text;
}

jsonl::options small_chunks() { return jsonl::options().set(JSONL_OPTION_CHUNK_SIZE, 200); }

template <class Collect>
void check_collected(Collect collect) {
    std::vector<jsonl::record> records;
    {
        const std::string text = numbered();
        jsonl::reader reader(source_of(text), small_chunks());
        collect(reader, records);
    }
    CHECK(records.size() == lines);
    for (std::size_t n = 1; n <= lines; n++) {
        const jsonl::record &record = records[n - 1];
        CHECK(record.line() == n && record["s"].try_get<std::string_view>() == '\t' + std::to_string(n));
        CHECK(record.bytes() == ' ' + std::string(record.raw()));
    }
    CHECK(is_at(misfit<int>(records[41]["s"]), "text:42:7 /s"));
}

void copies_of_records_outlive_the_reader() {
    using records = std::vector<jsonl::record>;
    check_collected([](jsonl::reader &from, records &to) { to = records(from.begin(), from.end()); });
    check_collected([](jsonl::reader &from, records &to) {
        std::copy(from.begin(), from.end(), std::back_inserter(to));
    });
    check_collected([](jsonl::reader &from, records &to) {
        for (jsonl::record record; from.next(record);) {
            to.push_back(record);
        }
    });
    check_collected([](jsonl::reader &, records &to) {
        const std::string text = numbered();
        to.resize(lines);
        const auto keep = [&](const jsonl::record &record) { to.at(record.line() - 1) = record; };
        CHECK(!jsonl::for_each(source_of(text), keep, small_chunks()));
    });
}

void a_view_from_a_temporary_copy_lasts_as_long_as_the_record() {
    // cppcheck-suppress passedByValue
    const auto by_value = [](jsonl::record record) { return record.try_get<std::string_view>().value(); };
    jsonl::record expired;
    {
        jsonl::reader reader(source_of("\"a\\n\"\n\"b\""));
        const std::string_view first = by_value(*reader.begin());
        CHECK(first == "a\n" && reader.next(expired));
    }
    const jsonl::record copy = expired;
    CHECK(copy.line() == 2);
}

void owned_values_last_by_themselves() {
    std::vector<jsonl::owned_value> values;
    {
        jsonl::reader reader(source_of("[1,\"\\n\"]\n{\"a\": 2}"));
        values = std::vector<jsonl::owned_value>(reader.begin(), reader.end());
    }
    const jsonl::owned_value part(values[0][1]), none(values[0][2]);
    std::ostringstream shown;
    shown << values[1] << none << values[0][0];
    values.clear();
    CHECK(part.try_get<std::string_view>() == "\n" && !none.exists() && shown.str() == "{\"a\": 2}1");
}

void a_string_goes_back_to_where_it_came_from() {
    jsonl::parser parser;
    const jsonl::value outer = parser.parse(R"({"body":"{\"a\":\"\\t\",\"b\":2}"})");
    const jsonl::value inner = parser.parse(outer["body"].try_get<std::string_view>().value());
    CHECK(inner["a"].try_get<std::string>() == "\t" && inner.raw() == R"({"a":"\t","b":2})");

    jsonl::reader reader = jsonl::reader::for_pushing();
    jsonl::record record;
    CHECK(!reader.push("\"[1]\\n\"\n") && reader.next(record));
    const std::string_view piece = jsonl::record(record).try_get<std::string_view>().value();
    CHECK(!reader.push(piece) && reader.next(record) && record.raw() == "[1]");
    CHECK(jsonl::is_valid("1\n[]\n") && !jsonl::is_valid("1\n[\n"));
}

void a_getter_says_where_it_failed() {
    jsonl::reader reader(source_of("\n{\"user\":{\"a/b\":[300]}}"));
    jsonl::record record;
    CHECK(reader.next(record));
    const jsonl::value list = record["user"]["a/b"];
    const jsonl::error range = misfit<std::int8_t>(list[0]);
    CHECK(range.code == JSONL_ERROR_RANGE && is_at(range, "text:2:17 /user/a~1b/0"));
    CHECK(is_at(misfit<int>(list[1]), "text:2:16 /user/a~1b/1"));
    CHECK(is_at(misfit<int>(record.pointer("/user/x/y")), "text:2:9 /user/x/y"));
    CHECK(is_at(misfit<int>(jsonl::paths("/user", "/user/id").fetch(record)[1]), "text:2:9 /user/id"));
    CHECK(is_at(misfit<int>(jsonl::value()["a"]), ":0:0 /a"));
    CHECK(misfit<int>(record[std::string(99, 'k')]).path == '/' + std::string(30, 'k') + "...");

    const jsonl::value absent = record["user"][std::string(30, '~')]["deeper"];
    const jsonl::error missing = misfit<int>(absent);
    CHECK(missing.code == JSONL_ERROR_MISSING && missing.path.size() == 66 && missing.column == 9);
    CHECK(list.error("too short").what() == "text:2:16: error[type]: /user/a~1b: too short: [300]"s);
}

} // namespace

void test_keeping() {
    RUN(copies_of_records_outlive_the_reader);
    RUN(a_view_from_a_temporary_copy_lasts_as_long_as_the_record);
    RUN(owned_values_last_by_themselves);
    RUN(a_string_goes_back_to_where_it_came_from);
    RUN(a_getter_says_where_it_failed);
}
