// Structs, containers and floats, both ways.
#include "support.hpp"

#include <cfloat>
#include <list>
#include <set>
#include <unordered_map>

namespace {

enum class level { low, high };

struct point {
    int x;
    float y;
};
JSONL_FIELDS(point, x, y)

struct shape {
    std::string name;
    std::vector<point> points;
    std::map<std::string, std::optional<bool>> flags;
    std::optional<point> centre;
    jsonl::owned_value extra;
};
JSONL_FIELDS(shape, name, points, flags, centre, extra)

struct tree {
    std::vector<tree> children;
};
JSONL_FIELDS(tree, children)

struct renamed {
    level value;
};
constexpr auto jsonl_fields(jsonl::tag<renamed>) { return std::tuple(jsonl::field("a/b", &renamed::value)); }

} // namespace

template <>
struct jsonl::converter<level> {
    static bool read(const value &from, level &out, mismatch &why) {
        const auto name = from.try_get<std::string_view>();
        out = name == "high" ? level::high : level::low;
        return name == "high" || name == "low" || why.set(from, "not a level");
    }
    static void write(writer &to, level item) { to.value(item == level::high ? "high" : "low"); }
};

namespace {

template <class T>
std::string through(std::string_view json) {
    T item{};
    CHECK(!jsonl::parser().parse(json).get_to(item));
    return jsonl::json_text(item);
}

template <class T>
bool survives(std::string_view json) {
    return through<T>(json) == json;
}

template <class T>
jsonl::error refusal(std::string_view json) {
    jsonl::reader reader(source_of(json));
    const jsonl::value root = *reader.begin();
    CHECK(!root.try_get<T>());
    return misfit<T>(root);
}

void types_are_mapped_both_ways() {
    CHECK(survives<shape>(R"({"name":"a\n","points":[{"x":1,"y":0.1}],"flags":{"f":false,"n":null},)"
                          R"("centre":{"x":-1,"y":2.5},"extra":[1.10]})"));
    CHECK(through<shape>(R"({"extra":null,"other":1,"flags":{},"points":[],"name":1,"name":"b"})") ==
          R"({"name":"b","points":[],"flags":{},"centre":null,"extra":null})");
    CHECK(survives<tree>(R"({"children":[{"children":[]}]})") && survives<renamed>(R"({"a/b":"high"})"));
    CHECK(survives<std::vector<bool>>("[true,false]") && survives<std::list<std::string>>(R"(["a"])"));
    CHECK(survives<std::array<int, 2>>("[1,2]") && through<std::set<int>>("[2,1]") == "[1,2]");
    CHECK(through<std::unordered_map<int, int>>(R"({"-7":1,"-7":2})") == R"({"-7":2})");
    CHECK(through<std::map<std::string, int>>(R"({"a":"x","a":2})") == R"({"a":2})");
}

void a_misfit_has_its_place() {
    const jsonl::error nested = refusal<shape>("\n"
                                               R"({"name":"","points":[{"x":1,"y":1},{"x":1.5}]})");
    CHECK(nested.code == JSONL_ERROR_TYPE && is_at(nested, "text:2:41 /points/1/x"));
    const jsonl::error missing = refusal<std::vector<point>>(R"([{"x":1}])");
    CHECK(missing.code == JSONL_ERROR_MISSING && is_at(missing, "text:1:2 /0/y"));
    CHECK(refusal<shape>(R"({"name":""})").code == JSONL_ERROR_MISSING);
    CHECK(refusal<point>("[1,2]").code == JSONL_ERROR_TYPE && refusal<std::vector<int>>("{}").column == 1);
    CHECK(refusal<std::map<std::string, int>>("[]").code == JSONL_ERROR_TYPE);
    CHECK(refusal<std::array<int, 2>>("[1,2,3]").message == "the array has another length: [1,2,3]");
    CHECK(refusal<std::map<std::uint8_t, int>>(R"({"256":1})").path == "/256");
    CHECK(refusal<std::map<std::string, int>>(R"({"a":2,"a":"x","b":1})").path == "/a");
    CHECK(refusal<std::map<std::string, int>>(R"({"b":"x","a":"y"})").path == "/b");
    CHECK(refusal<std::map<std::string, int>>(R"({"a":"x","c":"y","b":"z","a":"x"})").path == "/c");
    CHECK(refusal<renamed>(R"({"a/b":"mid"})").message == R"(/a~1b: not a level: "mid")");
}

void a_type_that_holds_itself_cannot_overflow_the_stack() {
    std::string opening, closing;
    for (int depth = 0; depth < 50000; depth++) {
        opening += R"({"children":[)";
        closing += "]}";
    }
    const std::string json = opening + closing;
    jsonl::parser parser(jsonl::options().set(JSONL_OPTION_MAX_DEPTH, 100000));
    CHECK(misfit<tree>(parser.parse(json)).code == JSONL_ERROR_RANGE);
}

void floats_are_shortest_and_read_back() {
    CHECK(jsonl::json_text(0.1F) == "0.1" && jsonl::json_text(double{0.1F}) == "0.10000000149011612");
    // Rounding to a double first gets the last of these wrong.
    for (const float number : {FLT_MAX, -FLT_MAX, FLT_MIN, 1e-45F, 7.038531e-26F}) {
        const std::string text = jsonl::json_text(number);
        CHECK(jsonl::parser().parse(text).try_get<float>() == number);
    }
    CHECK(refusal<float>("3.5e38").code == JSONL_ERROR_RANGE &&
          refusal<float>("\"1\"").code == JSONL_ERROR_TYPE);
}

void a_writer_is_a_stream_of_records() {
    const jsonl::sink memory;
    jsonl::writer out(memory);
    out << point{1, 2.5F} << "text" << std::vector<int>{};
    const point bad{1, std::numeric_limits<float>::infinity()};
    CHECK(error_of([&] { return (out << bad).error(); }).kind == "non-finite");
    out.abandon();
    CHECK(!out.finish() && memory.bytes() == "{\"x\":1,\"y\":2.5}\n\"text\"\n[]\n");
}

} // namespace

void test_mapping() {
    RUN(types_are_mapped_both_ways);
    RUN(a_misfit_has_its_place);
    RUN(a_type_that_holds_itself_cannot_overflow_the_stack);
    RUN(floats_are_shortest_and_read_back);
    RUN(a_writer_is_a_stream_of_records);
}
