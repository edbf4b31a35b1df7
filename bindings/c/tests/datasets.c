/* The jobs on datasets, with what the command does not show of them. */
#include "support.h"

static int cancel_after_reading(void *context, uint64_t bytes, uint64_t total) {
    (void)bytes;
    return total != *(const uint64_t *)context;
}

static void dedup_counts_what_it_drops(void) {
    jsonl_source *source = source_of("1\n2\n1.0\n2\n");
    jsonl_sink *sink = jsonl_sink_new();
    jsonl_options *options = option(JSONL_OPTION_MEMORY, 1);
    jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
    uint64_t dropped = 0;
    OK(jsonl_dedup(source, sink, options, diagnostics));
    OK(jsonl_diagnostics_count(diagnostics, JSONL_COUNT_DROPPED, &dropped));
    CHECK(sink_is(sink, "1\n2\n") && dropped == 2);

    OK(jsonl_options_set_text(options, JSONL_OPTION_KEEP, "all"));
    CHECK(jsonl_dedup(source, sink, options, NULL) == JSONL_ERROR_USAGE);
    CHECK(jsonl_join(source, sink, options, NULL) == JSONL_ERROR_USAGE);
    CHECK(jsonl_split(source, NULL, NULL, NULL) == JSONL_ERROR_USAGE);
    jsonl_diagnostics_free(diagnostics);
    jsonl_options_free(options);
    jsonl_sink_free(sink);
    jsonl_source_free(source);
}

static void a_sort_can_be_cancelled_after_its_input(void) {
    char *text = numbered(500);
    uint64_t len = strlen(text);
    jsonl_source *source = source_of(text);
    jsonl_sink *sink = jsonl_sink_new();
    jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
    OK(jsonl_diagnostics_set_progress(diagnostics, cancel_after_reading, &len));
    CHECK(jsonl_sort(source, sink, NULL, diagnostics) == JSONL_ERROR_CANCELLED);
    jsonl_diagnostics_free(diagnostics);
    jsonl_sink_free(sink);
    jsonl_source_free(source);
    free(text);
}

int main(void) {
    RUN(dedup_counts_what_it_drops);
    RUN(a_sort_can_be_cancelled_after_its_input);
    return 0;
}
