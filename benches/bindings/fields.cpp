// Three fields of each log record, through the C++ header.
#include "contest.h"
#include <jsonl.hpp>

namespace {

const jsonl::paths paths("/level", "/http/status", "/ms");

inline std::uint64_t digest(const jsonl::record &record) {
    const auto [level, status, ms] = paths.fetch(record);
    return level.get<std::string_view>().size() + status.get<std::uint64_t>() + bits(ms.get<double>());
}

std::uint64_t by_reader(const char *input, std::size_t len) {
    std::uint64_t total = 0;
    for (const jsonl::record &record : jsonl::reader(jsonl::source().buffer({input, len}))) {
        total += digest(record);
    }
    return total;
}

std::uint64_t by_for_each(const char *input, std::size_t len) {
    std::uint64_t total = 0;
    const auto add = [&](const jsonl::record &record) { total += digest(record); };
    jsonl::for_each(jsonl::source().buffer({input, len}), add, jsonl::options().set(JSONL_OPTION_THREADS, 1));
    return total;
}

} // namespace

int main(int argc, char **argv) {
    const task tasks[] = {{"reader", by_reader}, {"for-each", by_for_each}, {}};
    return contest(argc, argv, tasks);
}
