/* Lines as the cards of an extension's header: repaired, and their values taken as units. */
#include "fuzz/fuzz.h"

#include "fits/header.h"
#include "table/conventions/units.h"

enum { BLOCK_CARDS = TF_FITS_BLOCK / TF_CARD_LENGTH };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_text(data, size), *rest = NULL, unit[TF_TEXT_SIZE];
    tf_header header = {0};

    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        tf_header_add(&header, line);
    tf_header_end(&header);
    tf_header_repair(&header, true);
    assert(header.count > 0 && header.count % BLOCK_CARDS == 0);

    /* A second repair finds nothing to do. */
    const void *cards = header.card;
    tf_header_repair(&header, true);
    assert(cards == header.card);

    tf_header_text(&header, "BUNIT", unit);
    assert(!tf_units_differ(unit, unit));
    assert(!tf_spectral_unit(unit) == !tf_spectral_quantity(unit));
    tf_header_free(&header);
    free(text);
    return 0;
}
