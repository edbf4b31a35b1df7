// jsonl for C++17: read and write JSON Lines. MIT OR Apache-2.0. See docs/cpp.md.
#ifndef JSONL_HPP
#define JSONL_HPP

#include "jsonl/containers.hpp"
#include "jsonl/error.hpp"
#include "jsonl/fields.hpp"
#include "jsonl/for_each.hpp"
#include "jsonl/jobs.hpp"
#include "jsonl/read_options.hpp"
#include "jsonl/reader.hpp"
#include "jsonl/record.hpp"
#include "jsonl/settings.hpp"
#include "jsonl/value.hpp"
#include "jsonl/writer.hpp"

#endif
