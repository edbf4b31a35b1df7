// What the C++ tests share. Each is compiled twice: with exceptions and without.
#ifndef SUPPORT_HPP
#define SUPPORT_HPP

#include "check.h"

#include <jsonl.hpp>

using namespace std::literals;

// What `action` throws or, with exceptions off, returns.
template <class Action>
jsonl::error error_of(Action action) {
#if JSONL_EXCEPTIONS
    try {
        action();
    } catch (const jsonl::error &error) {
        return error;
    }
    abort();
#else
    return action().value();
#endif
}

// The error of reading `from` as a `T`.
template <class T>
jsonl::error misfit(const jsonl::value &from) {
    T out{};
    return error_of([&] { return from.get_to(out); });
}

inline bool is_at(const jsonl::error &error, const std::string &place) {
    return error.file + ':' + std::to_string(error.line) + ':' + std::to_string(error.column) + ' ' +
               error.path ==
           place;
}

inline jsonl::source source_of(std::string_view text) { return jsonl::source().buffer(text, "text"); }

// The tests of the other files.
void test_jobs();
void test_keeping();
void test_mapping();

#endif
