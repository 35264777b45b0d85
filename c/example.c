/* Usage: example MODEL CERT [REQUIREMENTS]. Prints the JSON, and exits with the verdict. */
#include <stdio.h>
#include <stdlib.h>

#include "bvass_check.h"

typedef struct {
    char *bytes;
    size_t size;
} contents;

/* Reads a whole file, and says whether it could. The caller frees `file->bytes` either way. */
static int read_file(const char *path, contents *file) {
    FILE *stream = fopen(path, "rb");
    int is_read = 0;
    if (stream != NULL) {
        long size = fseek(stream, 0, SEEK_END) == 0 ? ftell(stream) : -1;
        if (size >= 0 && fseek(stream, 0, SEEK_SET) == 0) {
            file->size = (size_t)size;
            /* One byte more keeps an empty file apart from none. */
            file->bytes = malloc(file->size + 1);
            is_read = file->bytes != NULL && fread(file->bytes, 1, file->size, stream) == file->size;
        }
        fclose(stream);
    }
    if (!is_read) {
        perror(path);
    }
    return is_read;
}

int main(int argc, char **argv) {
    if (argc != 3 && argc != 4) {
        fprintf(stderr, "usage: example MODEL CERT [REQUIREMENTS], with bvass %s\n", bvass_version());
        return BVASS_BAD_INPUT;
    }
    contents model = {0};
    contents certificate = {0};
    contents requirements = {0};
    int verdict = BVASS_BAD_INPUT;

    if (read_file(argv[1], &model) && read_file(argv[2], &certificate) &&
        (argc == 3 || read_file(argv[3], &requirements))) {
        char *json = NULL;
        verdict = bvass_verify(model.bytes, model.size, certificate.bytes, certificate.size,
                               requirements.bytes, requirements.size, NULL, &json);
        fputs(json, stdout);
        bvass_free(json);
    }

    free(model.bytes);
    free(certificate.bytes);
    free(requirements.bytes);
    return verdict;
}
