/* Verifies certificates of bvass, with no solver. Link libbvass_check.a.
 *
 * The functions read no file and keep nothing between calls, and any number of threads may call
 * them at once. */
#ifndef BVASS_CHECK_H
#define BVASS_CHECK_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* These are the exit codes of bvass-check. Only BVASS_VERIFIED says that anything is proved. */
enum {
    /* Each claim of the certificate holds of the model, and so does each requirement. */
    BVASS_VERIFIED = 0,
    /* The certificate is no proof, or does not prove a requirement. */
    BVASS_REJECTED = 1,
    /* The model or the requirements do not parse, or a pointer is NULL with a size that is not 0. */
    BVASS_BAD_INPUT = 2,
    /* A limit was reached, the certificate needs a solver, or the checker itself has failed. */
    BVASS_INCONCLUSIVE = 3
};

/* The limits of one check. A field that is 0 has its default, so start from `{0}`. */
typedef struct bvass_limits {
    uint64_t timeout_ms;   /* 600,000. It counts once the texts are parsed. */
    uint64_t file_bytes;   /* 128 MiB in each input */
    uint64_t nesting;      /* 10,000 levels in a formula */
    uint64_t integer_bits; /* 65,536 in each integer */
    uint64_t rule_inputs;  /* 1,000 for each rule */
    uint64_t work;         /* 10^10 words of arithmetic */
    uint64_t fact_bytes;   /* 1 GiB that the check derives and keeps */
} bvass_limits;

/* Checks a certificate, as `bvass-check MODEL CERT --closure witness --require FILE --json` does,
 * and returns one of the four verdicts.
 *
 * model         The text of a native model, in UTF-8 or UTF-16. No text needs a NUL at its end.
 * certificate   The bytes of a certificate file.
 * requirements  The text of a requirements file. With NULL and 0 nothing is required, and the
 *               certificate may then prove any claim: read them in the JSON.
 * limits        NULL gives the defaults.
 * json          Unless this is NULL, *json is set on every verdict to one line of UTF-8 that ends in
 *               NUL. Give it to bvass_free. */
#ifdef __GNUC__
__attribute__((warn_unused_result))
#endif
int bvass_verify(const char *model, size_t model_size,
                 const void *certificate, size_t certificate_size,
                 const char *requirements, size_t requirements_size,
                 const bvass_limits *limits, char **json);

/* Frees the JSON of bvass_verify, which must not have been shortened. NULL is ignored. */
void bvass_free(char *json);

/* The release, such as "1.2.0". Do not free it. */
const char *bvass_version(void);

#ifdef __cplusplus
}
#endif

#endif
