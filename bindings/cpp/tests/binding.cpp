// Reading, writing and errors.
#include "support.hpp"

#include <atomic>
#include <fstream>
#include <limits>
#include <numeric>
#include <sstream>
#include <vector>

namespace {

template <class... Owners>
constexpr bool are_move_only = ((std::is_nothrow_move_constructible_v<Owners> &&
                                 !std::is_copy_constructible_v<Owners>)&&...);
static_assert(are_move_only<jsonl::reader, jsonl::parser, jsonl::writer, jsonl::options, jsonl::source,
                            jsonl::sink, jsonl::diagnostics, jsonl::paths<2>>);

template <class Text, class = void>
constexpr bool can_borrow = false;
template <class Text>
constexpr bool can_borrow<Text, std::void_t<decltype(jsonl::source().buffer(std::declval<Text>()))>> = true;
static_assert(can_borrow<std::string &> && can_borrow<const char *> && !can_borrow<std::string>);

jsonl::failure append_records(jsonl::reader &reader, std::string &seen) {
    for (const jsonl::record &record : reader) {
        seen += std::to_string(record.line()) + ':' + std::string(record.raw()) + ' ';
    }
    return reader.error();
}

std::string nested(std::size_t depth) { return std::string(depth, '[') + std::string(depth, ']'); }

std::string numbers(int count) {
    std::string text;
    for (int n = 1; n <= count; n++) {
        text += std::to_string(n) + '\n';
    }
    return text;
}

jsonl::options small_chunks() {
    return jsonl::options().set(JSONL_OPTION_THREADS, 4).set(JSONL_OPTION_CHUNK_SIZE, 200);
}

void values_are_looked_up_and_converted() {
    jsonl::parser parser;
    const jsonl::value root = parser.parse(R"({"a":[300,-1,1e300,true,null],"s\n":"x\ty"})");
    const jsonl::value list = root["a"];
    CHECK(list.type() == jsonl::type::array && list.size() == 5 && list[4].is_null());
    CHECK(list[0].try_get<int>() == 300 && !list[0].try_get<std::uint8_t>() && !list[1].try_get<unsigned>());
    CHECK(list[2].try_get<double>() == 1e300 && !list[2].try_get<float>() && !list[2].try_get<long>());
    CHECK(root.pointer("/a/3").try_get<bool>() == true && !list[3].try_get<int>());
    CHECK(root["s\n"].try_get<std::string_view>() == "x\ty"sv &&
          root["s\n"].try_get<std::string>() == "x\ty");
    CHECK(!root["no"][0]["b"].exists() && root["no"].raw().empty() && !root["no"].try_get<std::string>());

    std::string seen;
    for (const auto &[key, value] : root.members()) {
        seen += key;
        for (const jsonl::value element : value.elements()) {
            seen += element.raw();
        }
    }
    CHECK(seen == "a300-11e300truenulls\n");
    CHECK(root.elements().begin() == root.elements().end() && list.members().begin() == list.members().end());

    const auto [second, absent] = jsonl::paths("/a/1", "/b"s).fetch(root);
    CHECK(second.raw() == "-1" && !absent.exists());
}

void a_bad_line_interrupts_a_loop_and_the_next_goes_on() {
    jsonl::reader first(jsonl::source().buffer("1\n[NaN]\n3", "text"));
    jsonl::reader reader = std::move(first);
    std::string seen;
    const jsonl::error error = error_of([&] { return append_records(reader, seen); });
    CHECK(error.code == JSONL_ERROR_DATA && error.line == 2 && error.column == 2 && error.offset == 3);
    CHECK(error.bytes == "[NaN]" && error.what() == "text:2:2: error[non-finite]: " + error.message);
    CHECK(!append_records(reader, seen) && seen == "1:1 3:3 " && reader.bad_lines() == 1);
}

void skipped_lines_are_heard_and_kept() {
    std::string seen;
    const jsonl::sink rejects;
    jsonl::reader reader(jsonl::source().buffer("1\n{\n3"), {},
                         jsonl::diagnostics().rejects(rejects).on_bad_line(
                             [&](const jsonl::error &bad) { seen += bad.kind; }));
    CHECK(!append_records(reader, seen) && seen == "1:1 truncated3:3 " && rejects.bytes() == "{\n");
}

// Has nothing at hand, like std::cin, and so is read a byte at a time.
struct unbuffered : std::streambuf {
    std::string_view rest = "1\n22\n333";
    int_type underflow() override { return rest.empty() ? traits_type::eof() : rest.front(); }
    int_type uflow() override {
        const int_type next = underflow();
        rest.remove_prefix(rest.empty() ? 0 : 1);
        return next;
    }
};

void streams_and_pushed_pieces_are_read() {
    unbuffered slow;
    std::istream slow_stream(&slow);
    std::istringstream stream("4\n5");
    std::string seen;
    jsonl::reader reader(jsonl::source().stream(slow_stream).stream(stream));
    CHECK(!append_records(reader, seen) && seen == "1:1 2:22 3:333 1:4 2:5 ");

    seen.clear();
    reader = jsonl::reader::for_pushing();
    for (const std::string_view piece : {"[1,", "2]\n[", "3]"}) {
        CHECK(!reader.push(piece) && !append_records(reader, seen));
    }
    CHECK(!reader.push_end() && !append_records(reader, seen) && seen == "1:[1,2] 2:[3] ");
}

void failures_to_start_are_reported() {
    const auto read = [](jsonl::reader reader) {
        std::string seen;
        return append_records(reader, seen);
    };
    std::ifstream unopened("no/such/file");
    CHECK(error_of([&] { return read(jsonl::reader("no/such/file")); }).os_error == ENOENT);
    CHECK(error_of([&] { return read(jsonl::reader(jsonl::source().stream(unopened))); }).code ==
          JSONL_ERROR_IO);
    CHECK(error_of([&] { return read(jsonl::reader(".\0x"s)); }).code == JSONL_ERROR_ARGUMENT);
    CHECK(error_of([&] { return read(jsonl::reader(".", jsonl::options().set(9999))); }).code ==
          JSONL_ERROR_ARGUMENT);
    CHECK(error_of([] { return jsonl::writer("no/such/file").finish(); }).os_error == ENOENT);
}

void records_are_written() {
    std::ostringstream stream;
    jsonl::parser parser;
    jsonl::writer writer(jsonl::sink().stream(stream));
    writer.begin_object()
        .member("s", "a\n")
        .member("n", -1)
        .member("u", 2U)
        .member("none", std::optional<int>());
    writer.key("list")
        .begin_array()
        .value(0.5)
        .value(true)
        .value(nullptr)
        .value("\0"s)
        .raw("1e2")
        .end()
        .end();
    const double nan = std::numeric_limits<double>::quiet_NaN();
    CHECK(error_of([&] { return writer.begin_array().value(nan).value(1).error(); }).kind == "non-finite");
    writer.abandon();
    CHECK(!writer.value(parser.parse("[ 1.10 ]")).finish());
    CHECK(stream.str() == R"({"s":"a\n","n":-1,"u":2,"none":null,"list":[0.5,true,null,"\u0000",1e2]})"
                          "\n[1.10]\n");

    stream.setstate(std::ios::badbit);
    CHECK(error_of([&] { return jsonl::writer(jsonl::sink().stream(stream)).value(1).finish(); }).code ==
          JSONL_ERROR_IO);
}

void for_each_visits_all_or_says_why_not() {
    std::string text = numbers(2000);
    std::vector<int> sums(4);
    const auto add = [&](const jsonl::record &record, std::size_t thread) {
        sums.at(thread) += record.try_get<int>().value();
    };
    CHECK(!jsonl::for_each(jsonl::source().buffer(text), add, small_chunks()));
    CHECK(std::accumulate(sums.begin(), sums.end(), 0) == 2000 * 2001 / 2);

    const jsonl::diagnostics reports;
    const auto cancel = [&](const jsonl::record &) { reports.cancel(); };
    CHECK(error_of([&] {
              return jsonl::for_each(jsonl::source().buffer(text), cancel, small_chunks(), reports);
          }).code == JSONL_ERROR_CANCELLED);

    text += "x";
    CHECK(error_of([&] { return jsonl::for_each(jsonl::source().buffer(text), add, small_chunks()); }).line ==
          2001);
}

void depth_is_limited() {
    const std::string text = nested(1024) + '\n' + nested(100000);
    const jsonl::sink copy;
    jsonl::writer writer(copy);
    const auto write = [&](const jsonl::record &record) { writer.value(record); };
    const jsonl::error error =
        error_of([&] { return jsonl::for_each(jsonl::source().buffer(text), write, small_chunks()); });
    CHECK(error.kind == "depth" && error.line == 2);
    CHECK(!writer.finish() && copy.bytes() == nested(1024) + '\n');
}

#if JSONL_EXCEPTIONS
template <class Action>
int thrown_by(Action action) {
    try {
        action();
    } catch (int thrown) {
        return thrown;
    }
    return 0;
}

void exceptions_from_callbacks_reach_the_caller() {
    const std::string text = numbers(2000) + "x";
    std::atomic<int> visits{0};
    const auto visit = [&](const jsonl::record &record) {
        visits++;
        if (record.line() == 100) {
            throw 100;
        }
    };
    CHECK(thrown_by([&] { jsonl::for_each(jsonl::source().buffer(text), visit, small_chunks()); }) == 100);
    CHECK(visits < 2000);

    jsonl::diagnostics reports;
    reports.on_bad_line([](const jsonl::error &bad) { throw static_cast<int>(bad.line); });
    jsonl::options skip;
    skip.set(JSONL_OPTION_SKIP_BAD_LINES);
    jsonl::reader reader(jsonl::source().buffer(text), skip, reports);
    std::string seen;
    CHECK(thrown_by([&] { append_records(reader, seen); }) == 2001);
    CHECK(thrown_by([&] {
              jsonl::for_each(
                  jsonl::source().buffer(text), [](jsonl::value) {}, skip, reports);
          }) == 2001);
}

void get_throws_where_try_get_has_nothing() {
    jsonl::parser parser;
    const jsonl::value list = parser.parse("[300]");
    CHECK(list[0].get<short>() == 300 && error_of([&] { list[1].get<int>(); }).code == JSONL_ERROR_MISSING);
    CHECK(error_of([&] { list[0].get<std::int8_t>(); }).code == JSONL_ERROR_RANGE);
    CHECK(error_of([&] { list[0].get<std::string>(); }).what() ==
          "1:2: error[type]: /0: the value has another type: 300"s);
    CHECK(error_of([] { jsonl::paths("/a", "b"); }).code == JSONL_ERROR_ARGUMENT);
    CHECK(error_of([&] { parser.parse("[1,]"); }).kind == "trailing-comma");
}
#else
void what_would_throw_can_be_asked() {
    jsonl::parser parser;
    CHECK(!parser.parse("[1,]").exists() && parser.error().value().kind == "trailing-comma");
    CHECK(!jsonl::paths("/a", "b").is_valid());
}
#endif

} // namespace

int main() {
    RUN(values_are_looked_up_and_converted);
    RUN(a_bad_line_interrupts_a_loop_and_the_next_goes_on);
    RUN(skipped_lines_are_heard_and_kept);
    RUN(streams_and_pushed_pieces_are_read);
    RUN(failures_to_start_are_reported);
    RUN(records_are_written);
    RUN(for_each_visits_all_or_says_why_not);
    RUN(depth_is_limited);
    test_keeping();
    test_mapping();
    test_jobs();
#if JSONL_EXCEPTIONS
    RUN(exceptions_from_callbacks_reach_the_caller);
    RUN(get_throws_where_try_get_has_nothing);
#else
    RUN(what_would_throw_can_be_asked);
#endif
}
