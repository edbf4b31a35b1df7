// The C and C++ peers: `peers TASK FILE [POINTER...]` prints the best seconds and a digest.
// A digest adds up string lengths, integers, float bits and true booleans.
// THREADS shards the input; SIMDJSON_FORCE_IMPLEMENTATION chooses simdjson's kernel.

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <cstring>
#include <numeric>
#include <string>
#include <thread>
#include <vector>

#include "simdjson.h"
#include "yyjson.h"

using namespace simdjson;
using Digest = uint64_t;

// Of 64 KiB, 256 KiB and the default of 1 MB, BATCH takes what the suite finds fastest.
static size_t setting(const char *name, size_t otherwise) {
  const char *text = getenv(name);
  return text ? std::stoul(text) : otherwise;
}
static const size_t BATCH = setting("BATCH", dom::DEFAULT_BATCH_SIZE);

static Digest bits(double number) {
  Digest digest;
  memcpy(&digest, &number, sizeof digest);
  return digest;
}

static inline Digest visit(dom::element value);

static Digest visit_array(dom::array array) {
  Digest total = 0;
  for (dom::element element : array) total += visit(element);
  return total;
}

static Digest visit_object(dom::object object) {
  Digest total = 0;
  for (dom::key_value_pair member : object) total += member.key.size() + visit(member.value);
  return total;
}

static inline Digest visit(dom::element value) {
  switch (value.type()) {
    case dom::element_type::ARRAY: return visit_array(value.get_array().value_unsafe());
    case dom::element_type::OBJECT: return visit_object(value.get_object().value_unsafe());
    case dom::element_type::STRING: return value.get_string_length().value_unsafe();
    case dom::element_type::INT64: return value.get_int64().value_unsafe();
    case dom::element_type::DOUBLE: return bits(value.get_double().value_unsafe());
    case dom::element_type::BOOL: return value.get_bool().value_unsafe();
    default: return 0;
  }
}

template <class Read> static Digest each_dom(padded_string_view input, Read read) {
  dom::parser parser;
  Digest total = 0;
  dom::document_stream stream = parser.parse_many(input.data(), input.size(), BATCH);
  for (auto record : stream) total += read(record.value());
  return total;
}

// The pointers as a tree, in the order of the documents, which is the order On-Demand is fastest in.
struct Step {
  std::string key;
  size_t index;
  std::vector<Step> children;
};

static Step tree_of(char **pointers) {
  Step root;
  for (; *pointers; pointers++) {
    Step *step = &root;
    for (char *key = strtok(*pointers, "/"); key; key = strtok(nullptr, "/")) {
      if (step->children.empty() || step->children.back().key != key) {
        step->children.push_back({key, isdigit(*key) ? std::stoul(key) : SIZE_MAX, {}});
      }
      step = &step->children.back();
    }
  }
  return root;
}

template <class Container> static Digest fields(Container &&container, const Step &step);

static simdjson_inline Digest field(ondemand::value value, const Step &step) {
  if (!step.children.empty()) return fields(value, step);
  switch (value.type().value()) {
    case ondemand::json_type::string: return value.get_string().value().size();
    case ondemand::json_type::boolean: return value.get_bool().value();
    case ondemand::json_type::number: {
      ondemand::number number = value.get_number();
      return bits(number.as_double());
    }
    default: return 0;
  }
}

template <class Container> static Digest fields(Container &&container, const Step &step) {
  Digest total = 0;
  auto child = step.children.begin();
  if (child->index == SIZE_MAX) {
    ondemand::object object = container.get_object();
    for (; child != step.children.end(); ++child) total += field(object.find_field(child->key), *child);
    return total;
  }
  size_t index = 0;
  for (auto element : container.get_array()) {
    if (index++ != child->index) continue;
    total += field(element.value(), *child);
    if (++child == step.children.end()) break;
  }
  return total;
}

static Digest on_demand(padded_string_view input, const Step &root) {
  ondemand::parser parser;
  Digest total = 0;
  ondemand::document_stream stream = parser.iterate_many(input.data(), input.size(), BATCH);
  for (auto record : stream) total += fields(record.value(), root);
  return total;
}

static inline Digest visit(yyjson_val *value);

static Digest visit_container(yyjson_val *container) {
  Digest total = 0;
  size_t index, count;
  yyjson_val *key, *value;
  if (unsafe_yyjson_is_arr(container)) {
    yyjson_arr_foreach(container, index, count, value) total += visit(value);
  } else {
    yyjson_obj_foreach(container, index, count, key, value) total += unsafe_yyjson_get_len(key) + visit(value);
  }
  return total;
}

static inline Digest visit(yyjson_val *value) {
  switch (unsafe_yyjson_get_type(value)) {
    case YYJSON_TYPE_ARR:
    case YYJSON_TYPE_OBJ: return visit_container(value);
    case YYJSON_TYPE_STR: return unsafe_yyjson_get_len(value);
    case YYJSON_TYPE_NUM: return value->uni.u64;
    case YYJSON_TYPE_BOOL: return unsafe_yyjson_get_bool(value);
    default: return 0;
  }
}

// Line by line from one pool, so that nothing is allocated for a record.
template <class Read> static Digest each_yyjson(std::string_view input, Read read) {
  static std::vector<char> pool(yyjson_read_max_memory_usage(1 << 20, 0));
  Digest total = 0;
  while (!input.empty()) {
    size_t len = std::min(input.find('\n'), input.size() - 1) + 1;
    yyjson_alc allocator;
    yyjson_alc_pool_init(&allocator, pool.data(), pool.size());
    yyjson_doc *document = yyjson_read_opts(const_cast<char *>(input.data()), len, 0, &allocator, nullptr);
    if (!document) abort();
    total += read(yyjson_doc_get_root(document));
    input.remove_prefix(len);
  }
  return total;
}

template <class Work> static Digest sharded(padded_string_view input, Work work) {
  size_t threads = setting("THREADS", 1);
  if (threads == 1) return work(input);
  std::vector<Digest> digests(threads);
  std::vector<std::thread> running;
  for (size_t index = 0; index < threads; index++) {
    running.emplace_back([&, index] { digests[index] = work(slice_at(input, '\n', input.size() / threads + 1, index)); });
  }
  for (std::thread &thread : running) thread.join();
  return std::accumulate(digests.begin(), digests.end(), Digest{0});
}

template <class Work> static void time(Work work) {
  double best = 1e9;
  Digest digest = 0;
  for (int repeat = 0; repeat < 3; repeat++) {
    auto start = std::chrono::steady_clock::now();
    digest = work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  printf("%.9f %llu\n", best, static_cast<unsigned long long>(digest));
}

// For the whole-process task: mapped over a larger blank region, which is the padding. Loading is slower.
static padded_string_view mapped(const char *path) {
  int fd = open(path, O_RDONLY);
  struct stat about;
  if (fstat(fd, &about) != 0) abort();
  size_t size = about.st_size, room = size + 8192;
  void *start = mmap(nullptr, room, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mmap(start, size, PROT_READ, MAP_PRIVATE | MAP_FIXED | MAP_POPULATE, fd, 0) == MAP_FAILED) abort();
  return padded_string_view(static_cast<const char *>(start), size, room);
}

int main(int, char **argv) {
  std::string task = argv[1];
  auto count = [](padded_string_view input) { return each_dom(input, [](dom::element) { return 1; }); };
  if (task == "simdjson-process") return printf("%llu\n", static_cast<unsigned long long>(count(mapped(argv[2])))) < 0;

  padded_string loaded = padded_string::load(argv[2]);
  padded_string_view input = loaded;
  Step root = tree_of(argv + 3);
  auto visit_all = [](padded_string_view part) { return each_dom(part, [](dom::element value) { return visit(value); }); };
  auto read_fields = [&](padded_string_view part) { return on_demand(part, root); };
  if (task == "simdjson-validate") time([&] { return sharded(input, count); });
  else if (task == "simdjson-visit") time([&] { return sharded(input, visit_all); });
  else if (task == "simdjson-fields") time([&] { return sharded(input, read_fields); });
  else if (task == "yyjson-validate") time([&] { return each_yyjson(input, [](yyjson_val *) { return 1; }); });
  else if (task == "yyjson-visit") time([&] { return each_yyjson(input, [](yyjson_val *value) { return visit(value); }); });
  else return 2;
}
