/* Writes three records to a file. Its extension, such as .gz, chooses the compression. */
#include <jsonl.h>
#include <stdio.h>

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: write FILE\n", stderr);
        return 2;
    }
    jsonl_sink *sink = jsonl_sink_new();
    jsonl_sink_set_path(sink, argv[1]);
    jsonl_writer *writer = jsonl_writer_new(sink, NULL);
    jsonl_sink_free(sink);

    static const char *const names[] = {"plain", "with \"quotes\"", "two\nlines"};
    for (int i = 0; i < 3; i++) {
        jsonl_writer_begin_object(writer);
        jsonl_writer_key(writer, "id");
        jsonl_writer_int64(writer, i + 1);
        jsonl_writer_key(writer, "name");
        jsonl_writer_string(writer, names[i]);
        jsonl_writer_end(writer);
    }
    /* A failure stands until the end, so one check covers every call above. */
    jsonl_status status = jsonl_writer_finish(writer);
    if (status != JSONL_OK) {
        fprintf(stderr, "%s: %s\n", argv[1], jsonl_writer_error(writer)->message);
    }
    jsonl_writer_free(writer);
    return status == JSONL_OK ? 0 : 1;
}
