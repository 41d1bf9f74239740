#include "read/votable/fields.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/string/number.h"
#include "base/string/word_list.h"

static const char TYPE_NAMES[] = "boolean bit unsignedByte short int long char unicodeChar float "
                                 "double floatComplex doubleComplex";
static const size_t TYPE_BITS[] = {8, 1, 8, 16, 32, 64, 8, 16, 32, 64, 64, 128};
static const char BLANKS[] = " \t\r\n";

tf_status tf_vo_field_describe(tf_vo_field *field, const char *datatype, const char *arraysize,
                               tf_error *err)
{
    const int type = tf_word_rank(TYPE_NAMES, datatype);

    if (type < 0)
        return tf_error_set(err, TF_EDATA, "\"%.40s\" is not a datatype", datatype);
    field->type = (tf_vo_type)type;
    field->count = 1;
    for (const char *at = arraysize; *at;) {
        int64_t length = -1;

        tf_number_scan_integer(&at, &length);
        field->varying = strcmp(at, "*") == 0; /* a number before it is only a bound */
        if (field->varying)
            break;
        if (length < 0 || (double)length * (double)field->count > TF_MAX_POINTS ||
            (*at && *at != 'x'))
            return tf_error_set(err, TF_EDATA, "\"%.40s\" is not an arraysize", arraysize);
        field->count *= (size_t)length;
        if (*at && field->length == 0)
            field->length = (size_t)length;
        at += *at == 'x';
    }
    return TF_OK;
}

static bool add_value(tf_vo_field *field, double value)
{
    if (!tf_array_reserve(&field->value, &field->value_room, field->nvalues + 1, sizeof value))
        return false;
    if (field->has_real_null &&
        (field->type == TF_VO_FLOAT ? (float)value == (float)field->real_null
                                    : value == field->real_null))
        value = NAN;
    field->value[field->nvalues++] = value;
    return true;
}

static bool add_string(tf_vo_field *field, const char *text)
{
    const size_t size = strlen(text) + 1;

    if (!tf_array_reserve(&field->text, &field->byte_room, field->nbytes + size, 1))
        return false;
    memcpy(field->text + field->nbytes, text, size);
    field->nbytes += size;
    field->widest = size - 1 > field->widest ? size - 1 : field->widest;
    return true;
}

static bool has_digits(const tf_vo_field *field)
{
    return field->type == TF_VO_LONG && field->count == 1 && !field->varying;
}

/* The digits of a cell's one integer go in text[TF_TEXT_SIZE]. */
static double of_integer(tf_vo_field *field, int64_t integer, char *text)
{
    if (field->has_null && integer == field->null)
        return NAN;
    if (has_digits(field)) {
        snprintf(text, TF_TEXT_SIZE, "%" PRId64, integer);
        field->inexact |= fabs((double)integer) >= 1e15; /* as many digits as a label shows */
    }
    return (double)integer;
}

static double of_boolean(char letter)
{
    return letter && strchr("Tt1", letter) ? 1 : letter && strchr("Ff0", letter) ? 0 : NAN;
}

static tf_status end_cell(tf_vo_field *field, const char *text, tf_error *err)
{
    const size_t start = field->nrows ? field->end[field->nrows - 1] : 0;
    const bool empty = field->nvalues == start && field->count == 1 && !field->varying;

    if (((tf_vo_is_text(field) || has_digits(field)) && !add_string(field, text)) ||
        (empty && !tf_vo_is_text(field) && !add_value(field, NAN)) ||
        !tf_array_reserve(&field->end, &field->row_room, field->nrows + 1, sizeof *field->end))
        return tf_no_memory(err);
    field->end[field->nrows++] = field->nvalues;
    return TF_OK;
}

/* Reads one element, and returns its end; or NULL. */
static const char *scan_element(tf_vo_field *field, const char *at, double *value, char *text)
{
    char *end;

    if (field->type <= TF_VO_BIT) {
        *value = of_boolean(*at);
        return at + (field->type == TF_VO_BIT ? 1 : strcspn(at, BLANKS));
    }
    if (field->type <= TF_VO_LONG) {
        const int base = at[0] == '0' && (at[1] == 'x' || at[1] == 'X') ? 16 : 10;
        const int64_t integer = strtoll(at, &end, base);

        if (end > at && (!*end || strchr(BLANKS, *end))) {
            *value = of_integer(field, integer, text);
            return end;
        }
    }
    *value = strtod(at, &end);
    if (field->type > TF_VO_DOUBLE)
        *value = NAN;
    return end > at && (!*end || strchr(BLANKS, *end) || *end == ',') ? end + (*end == ',') : NULL;
}

tf_status tf_vo_field_add_text(tf_vo_field *field, const char *text, tf_error *err)
{
    char own[TF_TEXT_SIZE] = "";

    if (tf_vo_is_text(field))
        tf_span_copy(tf_span_of(text + strspn(text, BLANKS)), own, sizeof own);
    for (const char *at = text; !tf_vo_is_text(field) && *(at += strspn(at, BLANKS));) {
        double value;
        const char *end = scan_element(field, at, &value, own);

        if (!end) {
            tf_span_copy(tf_span_of(at), own, 41);
            return tf_error_set(err, TF_EDATA, "\"%s\" in %s is not a number", own, field->name);
        }
        if (!add_value(field, value))
            return tf_no_memory(err);
        at = end;
    }
    return end_cell(field, own, err);
}

static uint64_t big_endian(const unsigned char *bytes, size_t count)
{
    uint64_t bits = 0;

    for (size_t i = 0; i < count; i++)
        bits = bits << 8 | bytes[i];
    return bits;
}

static double binary_element(tf_vo_field *field, const unsigned char *cell, size_t i, char *text)
{
    const size_t size = TYPE_BITS[field->type] / 8;
    const uint64_t bits = big_endian(cell + i * size, size);
    const uint32_t half = (uint32_t)bits;
    float single;
    double full;

    memcpy(&single, &half, sizeof single);
    memcpy(&full, &bits, sizeof full);
    switch (field->type) {
    case TF_VO_BOOLEAN:
        return of_boolean((char)bits);
    case TF_VO_BIT: /* astropy writes a lone bit in the middle of its byte */
        if (field->count == 1 && !field->varying)
            return *cell != 0;
        return cell[i / 8] >> (7 - i % 8) & 1;
    case TF_VO_BYTE:
    case TF_VO_LONG:
        return of_integer(field, (int64_t)bits, text);
    case TF_VO_SHORT:
        return of_integer(field, (int16_t)bits, text);
    case TF_VO_INT:
        return of_integer(field, (int32_t)bits, text);
    case TF_VO_FLOAT:
        return single;
    default:
        return field->type == TF_VO_DOUBLE ? full : NAN;
    }
}

/* Characters beyond Latin-1 become question marks; the text serves only to group rows. */
static void binary_string(const tf_vo_field *field, const unsigned char *cell, size_t count,
                          char *text)
{
    const size_t size = TYPE_BITS[field->type] / 8;

    for (size_t i = 0; i < count && i + 1 < TF_TEXT_SIZE; i++) {
        const uint64_t code = big_endian(cell + i * size, size);

        text[i] = (char)(code > UINT8_MAX ? '?' : code);
    }
}

tf_status tf_vo_field_add_binary(tf_vo_field *field, const unsigned char **at,
                                 const unsigned char *end, bool is_null, tf_error *err)
{
    const size_t prefix = field->varying ? 4 : 0, left = (size_t)(end - *at);
    const uint64_t count = field->count * (prefix && left >= prefix ? big_endian(*at, prefix) : 1);
    char text[TF_TEXT_SIZE] = "";

    if (left < prefix ||
        (double)count * (double)TYPE_BITS[field->type] > 8 * (double)(left - prefix))
        return tf_error_set(err, TF_EDATA, "its stream is truncated, or does not match its fields");
    const unsigned char *cell = *at + prefix;
    *at = cell + (count * TYPE_BITS[field->type] + 7) / 8;
    if (tf_vo_is_text(field) && !is_null)
        binary_string(field, cell, count, text);
    for (size_t i = 0; !tf_vo_is_text(field) && i < count; i++)
        if (!add_value(field, is_null ? NAN : binary_element(field, cell, i, text)))
            return tf_no_memory(err);
    return end_cell(field, text, err);
}

void tf_vo_field_free(tf_vo_field *field)
{
    free(field->end);
    free(field->value);
    free(field->text);
}
