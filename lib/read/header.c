#include "read/header.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "read/field.h"
#include "read/words.h"

static const char TIME_KEYS[] =
    "TIMESYS TIMEREF TREFPOS TIMEUNIT MJDREF MJDREFI MJDREFF JDREF JDREFI JDREFF BJDREF BJDREFI "
    "BJDREFF JD_REF DATEREF TIMEZERO TIMEZERI TIMEZERF TIMEOFFS TIMEDEL TIMEPIXR PLEPHEM";
static const char SPECTRAL_KEYS[] =
    "SPECSYS SSYSOBS VELOSYS VELREF RESTFRQ RESTFREQ RESTWAV ZSOURCE VACUUM AIRORVAC";

tf_keyword tf_key(const char *format, ...)
{
    va_list arguments;
    tf_keyword key;

    va_start(arguments, format);
    vsnprintf(key.text, sizeof key.text, format, arguments);
    va_end(arguments);
    return key;
}

const char *tf_header_card(const tf_header *header, const char *key)
{
    char start[] = "        =";
    size_t length = strlen(key);

    if (!header || length > 8)
        return NULL;
    for (size_t i = 0; i < length; i++)
        start[i] = key[i];
    for (size_t i = 0; i < header->ncards; i++)
        if (memcmp(header->card[i], start, 9) == 0)
            return header->card[i];
    return NULL;
}

const tf_header *tf_header_owner(const tf_header *header, const char *key)
{
    return !header || tf_header_card(header, key) ? header : header->primary;
}

void tf_card_value(const char *card, char *text)
{
    const char *value = card + 9 + strspn(card + 9, " ");

    if (*value != '\'') {
        tf_span_copy((tf_span){value, value + strcspn(value, "/")}, text, TF_TEXT_SIZE);
        return;
    }
    for (value++; *value && (*value != '\'' || *++value == '\''); value++)
        *text++ = *value;
    *text = '\0';
}

bool tf_header_text(const tf_header *header, const char *key, char *text)
{
    const char *card = tf_header_card(header, key);
    char value[TF_TEXT_SIZE] = "";

    if (card)
        tf_card_value(card, value);
    tf_span_copy(tf_span_trim(tf_span_of(value)), text, TF_TEXT_SIZE);
    return *text != '\0';
}

double tf_header_number(const tf_header *header, const char *key, double fallback)
{
    char text[TF_TEXT_SIZE];
    double value;

    if (tf_header_text(header, key, text) &&
        tf_field_parse(tf_span_of(text), '.', &value) == TF_FIELD_NUMBER && isfinite(value))
        return value;
    return fallback;
}

bool tf_header_says(const tf_header *header, const char *key, const char *part)
{
    char text[TF_TEXT_SIZE];

    if (!tf_header_text(tf_header_owner(header, key), key, text))
        return false;
    for (tf_span rest = tf_span_of(text); rest.start < rest.end; rest.start++)
        if (tf_span_starts(rest, part))
            return true;
    return false;
}

double tf_header_data_bytes(const tf_header *header)
{
    const double naxes = tf_header_number(header, "NAXIS", 0);
    const bool extension = tf_header_card(header, "XTENSION");
    const bool groups = !extension && tf_header_says(header, "GROUPS", "T");
    double elements = naxes > 0;

    for (int a = 1; a <= naxes && a < 1000; a++) {
        const double length = tf_header_number(header, tf_key("NAXIS%d", a).text, 0);
        elements *= groups && a == 1 && length == 0 ? 1 : length;
    }
    if (extension || groups)
        elements = (elements + tf_header_number(header, "PCOUNT", 0)) *
                   tf_header_number(header, "GCOUNT", 1);
    return fabs(tf_header_number(header, "BITPIX", 8)) / 8 * elements;
}

static void copy_cards(const tf_header *header, const char *keys, tf_series *series)
{
    char key[TF_TEXT_SIZE];

    while ((keys = tf_word_next(keys, key)) && series->ncards < TF_MAX_CARDS) {
        const char *card = tf_header_card(tf_header_owner(header, key), key);

        if (card)
            memcpy(series->card[series->ncards++], card, TF_CARD_SIZE);
    }
}

void tf_header_references(const tf_header *header, tf_series *series)
{
    tf_header_text(tf_header_owner(header, "OBJECT"), "OBJECT", series->object);
    series->ncards = 0;
    copy_cards(header, TIME_KEYS, series);
    copy_cards(header, SPECTRAL_KEYS, series);
}
