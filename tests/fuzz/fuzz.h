/* What the fuzzers share. Each checks its parser's promises with assert. */
#ifndef TF_TESTS_FUZZ_H
#define TF_TESTS_FUZZ_H

#undef NDEBUG
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "trendfilt.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The bytes with a terminator, from malloc. */
static inline char *fuzz_text(const uint8_t *data, size_t size)
{
    char *text = malloc(size + 1);

    assert(text);
    memcpy(text, data, size);
    text[size] = '\0';
    return text;
}

/* Whether a call succeeded. One that failed must have said why. */
static inline bool fuzz_accepted(tf_status status, const tf_error *err)
{
    assert(status == TF_OK || err->text[0]);
    return status == TF_OK;
}

#endif
