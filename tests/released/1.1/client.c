/* A client of release 1.1, built with that release's header. It runs from this folder. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "bvass_check.h"

typedef struct {
    char bytes[1 << 16];
    size_t size;
} contents;

static contents model, certificate;

static void read_file(const char *path, contents *file) {
    FILE *stream = fopen(path, "rb");
    assert(stream != NULL);
    file->size = fread(file->bytes, 1, sizeof file->bytes, stream);
    assert(feof(stream));
    fclose(stream);
}

/* The check gives this verdict, and its JSON has this text. */
static void expect(const char *requirements, bvass_limits limits, int verdict, const char *text) {
    char *json = NULL;
    size_t size = requirements == NULL ? 0 : strlen(requirements);
    int found = bvass_verify(model.bytes, model.size, certificate.bytes, certificate.size,
                             requirements, size, &limits, &json);
    if (found != verdict || strstr(json, text) == NULL) {
        fprintf(stderr, "expected %d with %s, found %d with %s", verdict, text, found, json);
    }
    assert(found == verdict && strstr(json, text) != NULL);
    bvass_free(json);
}

int main(void) {
    const bvass_limits defaults = {0};
    assert(strncmp(bvass_version(), "1.", 2) == 0);

    read_file("examples/fork-join.bvass", &model);
    read_file("certificates/gate.cert", &certificate);
    expect(NULL, defaults, BVASS_VERIFIED, "\"verdict\":\"verified\"");
    expect("unbounded job: results", defaults, BVASS_VERIFIED, "\"value\":\"unbounded\"");
    expect("finite", defaults, BVASS_REJECTED, "\"verdict\":\"rejected\"");
    expect("reachable nowhere(0, 0)", defaults, BVASS_BAD_INPUT, "\"verdict\":\"bad-input\"");

    /* Each limit is where it was in the structure. */
    expect(NULL, (bvass_limits){.timeout_ms = 60000}, BVASS_VERIFIED, "\"claims\":[");
    expect(NULL, (bvass_limits){.file_bytes = 1}, BVASS_INCONCLUSIVE, "bytes");
    expect("reachable job: ((true))", (bvass_limits){.nesting = 1}, BVASS_INCONCLUSIVE, "nest");
    expect(NULL, (bvass_limits){.integer_bits = 1}, BVASS_INCONCLUSIVE, "bits");
    expect(NULL, (bvass_limits){.rule_inputs = 1}, BVASS_INCONCLUSIVE, "inputs");
    expect(NULL, (bvass_limits){.work = 1}, BVASS_INCONCLUSIVE, "work");
    expect(NULL, (bvass_limits){.fact_bytes = 1}, BVASS_INCONCLUSIVE, "fact");

    read_file("examples/buffer.bvass", &model);
    expect(NULL, defaults, BVASS_REJECTED, "the certificate is for the model with hash");
    read_file("certificates/buffer.cert", &certificate);
    expect(NULL, defaults, BVASS_VERIFIED, "\"kind\":\"exact-pieces\"");

    puts("passed");
    return 0;
}
