/* Each verdict with its reason, each limit, and calls from several threads. It runs in certificates/golden. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bvass_check.h"

enum { MOST_BYTES = 1 << 16, THREADS = 4, THREAD_STACK = 256 << 10 };

typedef struct {
    const char *start;
    size_t size;
} input;

static const input NONE = {NULL, 0};
static input paper;
static input unreachable;

static input text(const char *string) {
    return (input){string, strlen(string)};
}

/* The block has just the size of the file, so that valgrind sees any read past its end. */
static input file(const char *path) {
    static char buffer[MOST_BYTES];
    FILE *stream = fopen(path, "rb");
    if (stream == NULL) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    size_t size = fread(buffer, 1, sizeof buffer, stream);
    fclose(stream);
    return (input){memcpy(malloc(size), buffer, size), size};
}

static void expect(int verdict, const char *words, input model, input certificate, input requirements,
                   const bvass_limits *limits) {
    char *json = NULL;
    int found = bvass_verify(model.start, model.size, certificate.start, certificate.size,
                             requirements.start, requirements.size, limits, &json);
    if (found != verdict || strstr(json, words) == NULL) {
        fprintf(stderr, "expected %d and `%s`, found %d and %s", verdict, words, found, json);
        exit(EXIT_FAILURE);
    }
    bvass_free(json);
}

static void verdicts(void) {
    expect(BVASS_VERIFIED, "\"answer\":\"unreachable\"", paper, unreachable, NONE, NULL);
    expect(BVASS_VERIFIED, "\"z3\":null", paper, unreachable, text("\xEF\xBB\xBFunreachable r: x > y\r\n"), NULL);
    expect(BVASS_REJECTED, "not proved, line 1", paper, unreachable, text("finite"), NULL);
    expect(BVASS_REJECTED, "not for this one", text("-> p (0)"), unreachable, NONE, NULL);
    expect(BVASS_REJECTED, "checksum", paper, (input){unreachable.start, unreachable.size - 1}, NONE, NULL);
    expect(BVASS_REJECTED, "not a bvass certificate", paper, NONE, NONE, NULL);
    expect(BVASS_BAD_INPUT, "model:2:", text("-> p (0)\np ->"), unreachable, NONE, NULL);
    expect(BVASS_BAD_INPUT, "model:1:", (input){"-> p\0 (0)", 9}, unreachable, NONE, NULL);
    expect(BVASS_BAD_INPUT, "requirements:1:", paper, unreachable, text("reachable nowhere(1)"), NULL);
    expect(BVASS_BAD_INPUT, "nothing is required", paper, unreachable, text(""), NULL);

    input trees = file("v1/binary-trees.bvass");
    input formulas = file("v1/binary-trees.formulas.cert");
    expect(BVASS_INCONCLUSIVE, "only z3 can check it", trees, formulas, NONE, NULL);
    free((void *)trees.start);
    free((void *)formulas.start);
}

static void pointers(void) {
    const input absent = {NULL, 1};
    expect(BVASS_BAD_INPUT, "model: there are no 1 bytes", absent, unreachable, NONE, NULL);
    expect(BVASS_BAD_INPUT, "certificate: there are no 1 bytes", paper, absent, NONE, NULL);
    expect(BVASS_BAD_INPUT, "requirements: there are no 1 bytes", paper, unreachable, absent, NULL);
    expect(BVASS_BAD_INPUT, "model: there are no", (input){paper.start, (size_t)-1}, unreachable, NONE, NULL);

    bvass_free(NULL);
    if (bvass_verify(paper.start, paper.size, unreachable.start, unreachable.size, NULL, 0, NULL, NULL)) {
        fputs("there is no verdict without the JSON\n", stderr);
        exit(EXIT_FAILURE);
    }
}

static void stopped_by(const char *flag, input requirements, bvass_limits limits) {
    expect(BVASS_INCONCLUSIVE, flag, paper, unreachable, requirements, &limits);
}

static void limits(void) {
    expect(BVASS_VERIFIED, "verified", paper, unreachable, NONE, &(bvass_limits){0});
    expect(BVASS_VERIFIED, "verified", paper, unreachable, NONE, &(bvass_limits){.timeout_ms = UINT64_MAX});
    stopped_by("--max-file-bytes", NONE, (bvass_limits){.file_bytes = 10});
    stopped_by("--max-nesting", text("unreachable r: (((x > y)))"), (bvass_limits){.nesting = 2});
    stopped_by("--max-integer-bits", NONE, (bvass_limits){.integer_bits = 1});
    stopped_by("--max-rule-inputs", NONE, (bvass_limits){.rule_inputs = 1});
    stopped_by("--max-work", NONE, (bvass_limits){.work = 1});
    stopped_by("--max-fact-bytes", NONE, (bvass_limits){.fact_bytes = 1});
}

static void *check_in_thread(void *unused) {
    expect(BVASS_VERIFIED, "verified", paper, unreachable, NONE, NULL);
    return unused;
}

static void threads(void) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, THREAD_STACK);
    pthread_t running[THREADS];
    for (int thread = 0; thread < THREADS; thread++) {
        if (pthread_create(&running[thread], &attributes, check_in_thread, NULL) != 0) {
            fputs("a thread could not be started\n", stderr);
            exit(EXIT_FAILURE);
        }
    }
    for (int thread = 0; thread < THREADS; thread++) {
        pthread_join(running[thread], NULL);
    }
    pthread_attr_destroy(&attributes);
}

int main(void) {
    paper = file("v1/paper.bvass");
    unreachable = file("v1/paper.unreachable.cert");
    verdicts();
    pointers();
    limits();
    threads();
    free((void *)paper.start);
    free((void *)unreachable.start);
    return EXIT_SUCCESS;
}
