// Writes the user's name and the time taken of each slow request in a log to standard output.
#include <iostream>
#include <jsonl.hpp>

int main(int argc, char **argv) try {
    if (argc != 2) {
        std::cerr << "usage: reshape FILE\n";
        return 2;
    }
    const jsonl::paths fields("/user/name", "/ms");
    jsonl::writer out(jsonl::sink().stream(std::cout));
    for (const jsonl::record &record : jsonl::reader(argv[1])) {
        const auto [name, ms] = fields.fetch(record);
        if (ms.get<double>() > 100) {
            out.begin_object().member("name", name.try_get<std::string_view>()).member("ms", ms).end();
        }
    }
    out.finish();
} catch (const jsonl::error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
