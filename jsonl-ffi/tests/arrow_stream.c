/* jsonl_read_arrow against Arrow's own declarations. .ci/python builds it as C99 and as C++17. */
#ifdef __cplusplus
#include <arrow/c/abi.h>
#include <jsonl.h>
#else
#include <jsonl.h>
#include <arrow/c/abi.h>
#endif

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int checks;

#define CHECK(condition)                                                 \
  do {                                                                   \
    checks++;                                                            \
    if (!(condition)) {                                                  \
      fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition);    \
      exit(1);                                                           \
    }                                                                    \
  } while (0)

static const char GOOD[] = "{\"n\":1}\n{\"n\":2,\"late\":\"x\"}\n";
static const char MISFIT[] = "{\"n\":5}\n{\"n\":\"six\"}\n{\"n\":7}\n";

/* The handles are freed at once, since the stream must not need them. */
static jsonl_status open_stream(const char *first, const char *second, const struct ArrowSchema *schema,
                                jsonl_options *options, jsonl_diagnostics *diagnostics,
                                struct ArrowArrayStream *stream) {
  jsonl_source *source = jsonl_source_new();
  jsonl_status status;
  CHECK(jsonl_source_add_buffer(source, first, strlen(first), "first") == JSONL_OK);
  CHECK(jsonl_source_add_buffer(source, second, strlen(second), "second") == JSONL_OK);
  status = jsonl_read_arrow(source, schema, options, diagnostics, stream);
  jsonl_source_free(source);
  jsonl_options_free(options);
  jsonl_diagnostics_free(diagnostics);
  return status;
}

static jsonl_options *options_with(uint64_t threads) {
  jsonl_options *options = jsonl_options_new();
  CHECK(jsonl_options_set(options, JSONL_OPTION_THREADS, threads) == JSONL_OK);
  CHECK(jsonl_options_set(options, JSONL_OPTION_CHUNK_SIZE, 8) == JSONL_OK);
  return options;
}

/* Adds up the first column until the stream ends, and gives the last call's result. */
static int sum_up(struct ArrowArrayStream *stream, int64_t *sum) {
  struct ArrowArray batch;
  int64_t row;
  int result;
  *sum = 0;
  while ((result = stream->get_next(stream, &batch)) == 0 && batch.release) {
    for (row = 0; row < batch.length; row++) *sum += ((const int64_t *)batch.children[0]->buffers[1])[row];
    batch.release(&batch);
    CHECK(!batch.release);
  }
  return result;
}

static int note_line(void *line, const jsonl_error *error) {
  *(uint64_t *)line = error->line;
  return 0;
}

static void infers_one_schema(uint64_t threads, struct ArrowSchema *schema) {
  struct ArrowArrayStream first_place, stream;
  struct ArrowArray end;
  int64_t sum;
  CHECK(open_stream("{\"n\":10}", GOOD, NULL, options_with(threads), NULL, &first_place) == JSONL_OK);
  stream = first_place;
  memset(&first_place, 0, sizeof first_place);
  CHECK(stream.get_schema(&stream, schema) == 0);
  CHECK(sum_up(&stream, &sum) == 0 && sum == 13);
  CHECK(stream.get_next(&stream, &end) == 0 && !end.release);
  stream.release(&stream);
  CHECK(!stream.release);
  CHECK(!strcmp(schema->format, "+s") && schema->n_children == 2);
  CHECK(!strcmp(schema->children[0]->format, "l") && !strcmp(schema->children[1]->name, "late"));
}

static void stops_at_a_misfit(uint64_t threads, const struct ArrowSchema *schema) {
  struct ArrowArrayStream stream;
  int64_t sum;
  CHECK(open_stream(GOOD, MISFIT, schema, options_with(threads), NULL, &stream) == JSONL_OK);
  CHECK(sum_up(&stream, &sum) == EINVAL && sum == 8);
  CHECK(strstr(stream.get_last_error(&stream), "second:2:6: error[type]: column n:"));
  CHECK(sum_up(&stream, &sum) == EINVAL && sum == 0);
  stream.release(&stream);
}

static void skips_a_misfit(uint64_t threads, const struct ArrowSchema *schema) {
  jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
  jsonl_sink *rejects = jsonl_sink_new();
  struct ArrowArrayStream stream;
  const uint8_t *rejected;
  uint64_t line = 0;
  int64_t sum;
  size_t len;
  CHECK(jsonl_diagnostics_set_callback(diagnostics, note_line, &line) == JSONL_OK);
  CHECK(jsonl_diagnostics_set_rejects(diagnostics, rejects) == JSONL_OK);
  CHECK(open_stream(MISFIT, GOOD, schema, options_with(threads), diagnostics, &stream) == JSONL_OK);
  CHECK(sum_up(&stream, &sum) == 0 && sum == 15 && line == 2);
  stream.release(&stream);
  CHECK(jsonl_sink_bytes(rejects, &rejected, &len) == JSONL_OK);
  CHECK(len == 12 && !memcmp(rejected, "{\"n\":\"six\"}\n", len));
  jsonl_sink_free(rejects);
}

static void a_batch_outlives_a_stream_released_early(uint64_t threads) {
  jsonl_options *options = options_with(threads);
  struct ArrowArrayStream stream;
  struct ArrowArray batch;
  CHECK(jsonl_options_set_text(options, JSONL_OPTION_ARROW_FIELD, "/n") == JSONL_OK);
  CHECK(jsonl_options_set(options, JSONL_OPTION_ARROW_MAX_HELD, 0) == JSONL_OK);
  CHECK(open_stream(GOOD, GOOD, NULL, options, NULL, &stream) == JSONL_OK);
  CHECK(stream.get_next(&stream, &batch) == 0);
  stream.release(&stream);
  CHECK(batch.n_children == 1 && ((const int64_t *)batch.children[0]->buffers[1])[0] == 1);
  batch.release(&batch);
}

int main(void) {
  struct ArrowArrayStream stream;
  struct ArrowSchema schema;
  uint64_t threads;
  for (threads = 1; threads <= 3; threads += 2) {
    infers_one_schema(threads, &schema);
    stops_at_a_misfit(threads, &schema);
    skips_a_misfit(threads, &schema);
    a_batch_outlives_a_stream_released_early(threads);
    schema.release(&schema);
  }
  stream.release = NULL;
  CHECK(open_stream(GOOD, GOOD, &schema, NULL, NULL, &stream) == JSONL_ERROR_USAGE);
  CHECK(open_stream(GOOD, "{", NULL, NULL, NULL, &stream) == JSONL_ERROR_DATA && !stream.release);
  CHECK(open_stream(GOOD, GOOD, NULL, NULL, NULL, NULL) == JSONL_ERROR_ARGUMENT);
  printf("arrow_stream: %d passed, 0 failed\n", checks);
  return 0;
}
