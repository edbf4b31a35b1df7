// Counts the records of a log by their "level", on all cores.
#include <iostream>
#include <jsonl.hpp>
#include <map>
#include <vector>

int main(int argc, char **argv) try {
    if (argc != 2) {
        std::cerr << "usage: extract FILE\n";
        return 2;
    }
    jsonl::options options;
    const std::size_t threads = options.thread_count();
    options.set(JSONL_OPTION_THREADS, threads);

    std::vector<std::map<std::string, std::uint64_t>> by_thread(threads);
    const auto count = [&](const jsonl::record &record, std::size_t thread) {
        by_thread[thread][record["level"].get<std::string>()]++;
    };
    jsonl::for_each(argv[1], count, options);

    std::map<std::string, std::uint64_t> total;
    for (const auto &counts : by_thread) {
        for (const auto &[level, records] : counts) {
            total[level] += records;
        }
    }
    for (const auto &[level, records] : total) {
        std::cout << level << ' ' << records << '\n';
    }
} catch (const jsonl::error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
