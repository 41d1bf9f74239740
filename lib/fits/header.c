#include "fits/header.h"

#include <math.h>
#include <string.h>

enum {
    MOST_AXES = 999,
    MOST_REQUIRED = MOST_AXES + 6,
    MOST_TILED_AXES = 6,
    MAX_PIXELS_PER_BYTE = 4096 /* gzip reaches 1032 and PLIO 2048; only HCOMPRESS has no bound */
};

bool tf_header_starts(const char *bytes, size_t count)
{
    return count > 0 && (memcmp(bytes, "XTENSION", count < 8 ? count : 8) == 0 ||
                         (count > 8 && memcmp(bytes, "SIMPLE  =", 9) == 0));
}

double tf_header_data_bytes(const tf_header *header)
{
    const double naxes = tf_header_number(header, "NAXIS", 0);
    const bool extension = tf_header_card(header, "XTENSION");
    const bool groups = !extension && tf_header_equals(header, "GROUPS", "T");
    double elements = naxes > 0;

    for (int a = 1; a <= naxes && a <= MOST_AXES; a++) {
        const double length = tf_header_number(header, tf_key("NAXIS%d", a).text, 0);
        elements *= groups && a == 1 && length == 0 ? 1 : length;
    }
    if (extension || groups)
        elements = (elements + tf_header_number(header, "PCOUNT", 0)) *
                   tf_header_number(header, "GCOUNT", 1);
    return fabs(tf_header_number(header, "BITPIX", 8)) / 8 * elements;
}

tf_status tf_header_check_length(size_t ncards, tf_error *err)
{
    if (ncards > TF_MAX_HEADER_CARDS)
        return tf_error_set(err, TF_EDATA, "a header has more than the limit of %d cards",
                            TF_MAX_HEADER_CARDS);
    return TF_OK;
}

void tf_header_end(tf_header *header)
{
    tf_header_add(header, "END");
    while (!header->failed && header->count % (TF_FITS_BLOCK / TF_CARD_LENGTH) != 0)
        tf_header_add(header, "");
}

typedef struct {
    size_t count;
    const char *card[MOST_REQUIRED]; /* in the header, or a default */
    bool complete, supplied;
} required_cards;

static void require(const tf_header *header, const char *key, const char *fallback,
                    required_cards *list)
{
    const char *card = tf_header_card(header, key);

    list->card[list->count++] = card ? card : fallback;
    list->complete &= card || fallback;
    list->supplied |= !card;
}

/* FITS Standard 4.0, tables 7, 10, 14 and 17, as astropy.io.fits verifies them. */
static void list_required(const tf_header *header, bool extension, required_cards *list)
{
    const double naxes = tf_header_number(header, "NAXIS", -1);

    list->complete = naxes >= 0 && naxes <= MOST_AXES;
    require(header, extension ? "XTENSION" : "SIMPLE", extension ? "XTENSION= 'IMAGE   '" : NULL,
            list);
    require(header, "BITPIX", NULL, list);
    require(header, "NAXIS", NULL, list);
    for (int a = 1; list->complete && a <= naxes; a++)
        require(header, tf_key("NAXIS%d", a).text, NULL, list);
    if (!extension)
        return;
    require(header, "PCOUNT", "PCOUNT  =                    0", list);
    require(header, "GCOUNT", "GCOUNT  =                    1", list);
    if (tf_header_is_table(header))
        require(header, "TFIELDS", NULL, list);
}

static bool is_listed(const required_cards *list, const char *card)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->card[i] == card)
            return true;
    return false;
}

static bool is_in_order(const tf_header *header, const required_cards *list)
{
    for (size_t i = 0; i < list->count; i++)
        if (i >= header->count || list->card[i] != header->card[i])
            return false;
    return true;
}

static bool has_keyword(const char *card, const char *padded)
{
    return strncmp(card, padded, 8) == 0;
}

void tf_header_repair(tf_header *header, bool extension)
{
    required_cards list = {0};
    tf_header repaired = {.primary = header->primary};
    const bool stray = extension && tf_header_card(header, "SIMPLE");

    list_required(header, extension, &list);
    if (!list.complete || is_in_order(header, &list))
        return;
    for (size_t i = 0; i < list.count; i++)
        tf_header_add(&repaired, list.card[i]);
    for (size_t i = 0; i < header->count && !has_keyword(header->card[i], "END     "); i++) {
        const char *card = header->card[i];

        /* A checksum survives a change of order, but not a change of cards. */
        const bool dropped =
            (stray && (has_keyword(card, "SIMPLE  ") || has_keyword(card, "EXTEND  "))) ||
            ((stray || list.supplied) && has_keyword(card, "CHECKSUM"));
        if (!dropped && !is_listed(&list, card))
            tf_header_add(&repaired, card);
    }
    tf_header_end(&repaired);
    tf_header_free(header);
    *header = repaired;
}

/* A missing keyword is left for cfitsio to report. */
static tf_status check_range(const tf_header *header, const char *key, double least, double most,
                             tf_error *err)
{
    char text[TF_TEXT_SIZE];
    double value = tf_header_number(header, key, NAN);
    const char *card = tf_header_card(header, key);

    if (!card || (value >= least && value <= most && card[9 + strspn(card + 9, " ")] != '\''))
        return TF_OK;
    tf_header_text(header, key, text);
    return tf_error_set(err, TF_EDATA, "%s = %s is impossible", key, text);
}

static tf_status check_tiles(const tf_header *header, tf_error *err)
{
    static const char *const INTEGERS[] = {"ZBITPIX", "ZBLANK", "ZDITHER0",
                                           "ZVAL1",   "ZVAL2",  "BLANK"};
    double naxes = tf_header_number(header, "ZNAXIS", 0), pixels = 1;

    tf_status status = check_range(header, "ZNAXIS", 1, MOST_TILED_AXES, err);
    for (size_t i = 0; status == TF_OK && i < sizeof INTEGERS / sizeof *INTEGERS; i++)
        status = check_range(header, INTEGERS[i], -0x1p63, 0x1p63, err);
    if (status == TF_OK && tf_header_has_words(header, "ZCMPTYPE", "RICE"))
        status = check_range(header, "ZVAL1", 1, INT32_MAX, err);
    for (int a = 1; status == TF_OK && a <= naxes; a++) {
        status = check_range(header, tf_key("ZNAXIS%d", a).text, 1, INT32_MAX, err);
        if (status == TF_OK)
            status = check_range(header, tf_key("ZTILE%d", a).text, 1, INT32_MAX, err);
        pixels *= tf_header_number(header, tf_key("ZNAXIS%d", a).text, 1);
    }
    if (status == TF_OK && !tf_header_has_words(header, "ZCMPTYPE", "HCOMPRESS") &&
        pixels > MAX_PIXELS_PER_BYTE * tf_header_data_bytes(header))
        return tf_error_set(err, TF_EDATA, "its tiles cannot hold the %.15g pixels that it claims",
                            pixels);
    return status;
}

tf_status tf_fits_validate(const tf_header *header, tf_error *err)
{
    static const struct {
        const char *key;
        double least, most;
    } REQUIRED[] = {{"BITPIX", 8, 8},      {"NAXIS", 2, 2},       {"NAXIS1", 0, 0x1p62},
                    {"NAXIS2", 0, 0x1p62}, {"PCOUNT", 0, 0x1p62}, {"GCOUNT", 1, 1},
                    {"TFIELDS", 0, 999}};
    tf_status status = TF_OK;

    if (!tf_header_is_table(header))
        return TF_OK;
    for (size_t i = 0; status == TF_OK && i < sizeof REQUIRED / sizeof *REQUIRED; i++) {
        if (i + 1 >= header->count ||
            tf_header_card(header, REQUIRED[i].key) != header->card[i + 1])
            return tf_error_set(err, TF_EDATA, "card %zu of a table must be %s", i + 2,
                                REQUIRED[i].key);
        status = check_range(header, REQUIRED[i].key, REQUIRED[i].least, REQUIRED[i].most, err);
    }
    return status == TF_OK && tf_header_card(header, "ZIMAGE") ? check_tiles(header, err) : status;
}
