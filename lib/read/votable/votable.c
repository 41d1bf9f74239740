#include "read/votable/votable.h"

#include <expat.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/string/append.h"
#include "base/string/number.h"
#include "base/string/span.h"
#include "mask/epoch.h"
#include "read/votable/to_fits.h"

static const char OTHER_FORMS[] = "save it as TABLEDATA, BINARY2 or FITS";

typedef struct {
    XML_Parser parser;
    fitsfile *out;
    tf_status status;
    tf_error *err;
    char **notes;
    int ntables;
    size_t nsystems, system_room;
    tf_vo_time_system *system; /* [nsystems] */

    /* The present table. */
    char name[TF_TEXT_SIZE];
    size_t nfields, field_room, ncells; /* ncells counts those of the present row */
    tf_vo_field *field;
    bool in_field, in_data, has_null_flags;

    /* The text of the present TD or STREAM. */
    bool collecting;
    size_t length, room;
    char *text;
} vo_reader;

static const char *local_name(const char *name)
{
    const char *colon = strchr(name, ':');

    return colon ? colon + 1 : name;
}

static const char *attribute(const char **pairs, const char *name)
{
    for (; *pairs; pairs += 2)
        if (strcmp(*pairs, name) == 0)
            return pairs[1];
    return "";
}

/* Copies the first of two attributes that is given. */
static void copy_attribute(const char **pairs, const char *name, const char *other, char *text)
{
    tf_span_copy(tf_span_of(attribute(pairs, *attribute(pairs, name) ? name : other)), text,
                 TF_TEXT_SIZE);
}

static void clear_table(vo_reader *r)
{
    for (size_t c = 0; c < r->nfields; c++)
        tf_vo_field_free(&r->field[c]);
    r->nfields = r->ncells = 0;
    r->in_field = r->in_data = false;
}

static tf_status start_field(vo_reader *r, const char **pairs)
{
    if (r->nfields == TF_VO_MAX_FIELDS)
        return tf_error_set(r->err, TF_EDATA, "a table has more than the limit of %d fields",
                            TF_VO_MAX_FIELDS);
    if (!tf_array_reserve(&r->field, &r->field_room, r->nfields + 1, sizeof *r->field))
        return tf_no_memory(r->err);
    tf_vo_field *field = &r->field[r->nfields++];
    *field = (tf_vo_field){0};
    r->in_field = true;
    copy_attribute(pairs, "name", "ID", field->name);
    copy_attribute(pairs, "unit", "unit", field->unit);
    copy_attribute(pairs, "utype", "utype", field->utype);
    copy_attribute(pairs, "ucd", "ucd", field->ucd);
    for (size_t i = 0; i < r->nsystems; i++)
        if (strcmp(r->system[i].id, attribute(pairs, "ref")) == 0)
            field->time = r->system[i];
    return tf_vo_field_describe(field, attribute(pairs, "datatype"), attribute(pairs, "arraysize"),
                                r->err);
}

static void read_null(tf_vo_field *field, const char *text)
{
    char *end;

    field->null = strtoll(text, &end, strpbrk(text, "xX") ? 16 : 10);
    field->has_null = end > text && !*end;

    /* The standard discourages a null for floating point, but says that it is missing wherever it
     * is found. */
    field->real_null = strtod(text, &end);
    field->has_real_null = end > text && !*end && field->type >= TF_VO_FLOAT;
}

static tf_status add_time_system(vo_reader *r, const char **pairs)
{
    const char *origin = attribute(pairs, "timeorigin");

    if (r->nsystems == TF_VO_MAX_FIELDS || !*attribute(pairs, "ID"))
        return TF_OK;
    if (!tf_array_reserve(&r->system, &r->system_room, r->nsystems + 1, sizeof *r->system))
        return tf_no_memory(r->err);
    tf_vo_time_system *system = &r->system[r->nsystems++];
    copy_attribute(pairs, "ID", "ID", system->id);
    copy_attribute(pairs, "timescale", "timescale", system->scale);
    copy_attribute(pairs, "refposition", "refposition", system->position);
    if (!tf_number_parse(tf_span_of(origin), '.', &system->origin))
        system->origin = strcmp(origin, "MJD-origin") == 0  ? TF_MJD_ZERO
                         : strcmp(origin, "JD-origin") == 0 ? 0
                                                            : NAN;
    return TF_OK;
}

/* A service says so if it cut its answer short, or failed (IVOA's Data Access Layer Interface). */
static tf_status read_status(vo_reader *r, const char *value)
{
    if (strcmp(value, "OVERFLOW") == 0 && !*r->notes)
        tf_note(r->notes, "the service cut this table short (QUERY_STATUS is OVERFLOW); query "
                          "again with a higher MAXREC");
    return strcmp(value, "ERROR") == 0 ? tf_error_set(r->err, TF_EDATA,
                                                      "the query failed (QUERY_STATUS is ERROR); "
                                                      "the file gives the service's reason there")
                                       : TF_OK;
}

static tf_status start_data(vo_reader *r, const char *name, const char **pairs)
{
    const bool stream = strcmp(name, "STREAM") == 0;

    if (strcmp(name, "FITS") == 0 || (stream && *attribute(pairs, "href")))
        return tf_error_set(r->err, TF_EDATA, "its data are in another file or form; %s",
                            OTHER_FORMS);
    if (stream && strcmp(attribute(pairs, "encoding"), "base64") != 0)
        return tf_error_set(r->err, TF_EDATA, "its stream is not in base64; %s", OTHER_FORMS);
    if (strncmp(name, "BINARY", 6) == 0)
        r->has_null_flags = name[6] == '2';
    r->collecting = stream || strcmp(name, "TD") == 0;
    r->length = 0;
    return TF_OK;
}

static tf_status start_element(vo_reader *r, const char *name, const char **pairs)
{
    if (strcmp(name, "INFO") == 0 && strcmp(attribute(pairs, "name"), "QUERY_STATUS") == 0)
        return read_status(r, attribute(pairs, "value"));
    if (r->in_data)
        return start_data(r, name, pairs);
    if (strcmp(name, "FIELD") == 0)
        return start_field(r, pairs);
    if (strcmp(name, "TIMESYS") == 0)
        return add_time_system(r, pairs);
    if (strcmp(name, "TABLE") == 0) {
        clear_table(r);
        copy_attribute(pairs, "name", "ID", r->name);
    } else if (strcmp(name, "VALUES") == 0 && r->in_field) {
        read_null(&r->field[r->nfields - 1], attribute(pairs, "null"));
    } else if (strcmp(name, "DATA") == 0) {
        r->in_data = true;
        if (r->nfields == 0)
            return tf_error_set(r->err, TF_EDATA, "a table has data but no FIELD of its own");
    }
    return TF_OK;
}

/* Decodes in place, and returns the length; or SIZE_MAX. Padding may also end each line. */
static size_t decode_base64(char *text)
{
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t length = 0;
    unsigned bits = 0, nbits = 0;

    for (const char *at = text; *at; at++) {
        const char *digit = strchr(DIGITS, *at);

        if (!digit && !strchr("= \t\r\n", *at))
            return SIZE_MAX;
        nbits = *at == '=' ? 0 : nbits;
        if (!digit)
            continue;
        bits = (bits << 6 | (unsigned)(digit - DIGITS)) & 0xffff;
        nbits += 6;
        if (nbits >= 8)
            text[length++] = (char)(bits >> (nbits -= 8));
    }
    return length;
}

/* In BINARY2 a row starts with a bit for each field, which is set if its cell is null. */
static tf_status read_stream(vo_reader *r)
{
    const size_t length = decode_base64(r->text),
                 nflags = r->has_null_flags ? (r->nfields + 7) / 8 : 0;
    tf_status status = TF_OK;

    if (length == SIZE_MAX)
        return tf_error_set(r->err, TF_EDATA, "its stream is not in base64; %s", OTHER_FORMS);
    const unsigned char *at = (unsigned char *)r->text, *end = at + length;
    while (status == TF_OK && at < end) {
        const unsigned char *row = at;

        at += (size_t)(end - at) < nflags ? 0 : nflags;
        for (size_t c = 0; status == TF_OK && c < r->nfields; c++)
            status = tf_vo_field_add_binary(
                &r->field[c], &at, end,
                nflags && row + nflags <= at && row[c / 8] >> (7 - c % 8) & 1, r->err);
        if (status == TF_OK && (size_t)(at - row) < nflags + (r->nfields + 7) / 8)
            return tf_error_set(r->err, TF_EDATA, "its stream does not match its fields");
    }
    return status;
}

static tf_status end_data(vo_reader *r)
{
    if (++r->ntables >= TF_MAX_HDUS)
        return tf_error_set(r->err, TF_EDATA, "has more than the limit of %d tables", TF_MAX_HDUS);
    tf_status status = tf_vo_write_table(r->name, r->field, r->nfields, r->out, r->err);
    clear_table(r);
    return status;
}

static tf_status end_element(vo_reader *r, const char *name)
{
    const bool cell = strcmp(name, "TD") == 0, row = strcmp(name, "TR") == 0;
    const bool stream = strcmp(name, "STREAM") == 0, data = strcmp(name, "DATA") == 0;

    r->in_field &= strcmp(name, "FIELD") != 0;
    r->collecting = false;
    if (!r->in_data)
        return TF_OK;
    if (!tf_array_reserve(&r->text, &r->room, r->length + 1, 1))
        return tf_no_memory(r->err);
    r->text[r->length] = '\0';
    r->length = 0;
    if (cell  ? r->ncells == r->nfields
        : row ? r->ncells != r->nfields
              : r->ncells > 0 && (stream || data))
        return tf_error_set(r->err, TF_EDATA,
                            "a row does not have a cell for each of the %zu fields", r->nfields);
    if (cell)
        return tf_vo_field_add_text(&r->field[r->ncells++], r->text, r->err);
    r->ncells = row ? 0 : r->ncells;
    return stream ? read_stream(r) : data ? end_data(r) : TF_OK;
}

static void record(vo_reader *r, tf_status status)
{
    r->status = status;
    if (status == TF_OK)
        return;
    tf_error_prefix(r->err, "line %lu: ", (unsigned long)XML_GetCurrentLineNumber(r->parser));
    XML_StopParser(r->parser, XML_FALSE);
}

static void on_start(void *context, const char *name, const char **pairs)
{
    vo_reader *r = context;

    if (r->status == TF_OK)
        record(r, start_element(r, local_name(name), pairs));
}

static void on_end(void *context, const char *name)
{
    vo_reader *r = context;

    if (r->status == TF_OK)
        record(r, end_element(r, local_name(name)));
}

static void on_text(void *context, const char *text, int length)
{
    vo_reader *r = context;

    if (r->status != TF_OK || !r->collecting)
        return;
    if (!tf_array_reserve(&r->text, &r->room, r->length + (size_t)length + 1, 1)) {
        record(r, tf_no_memory(r->err));
        return;
    }
    memcpy(r->text + r->length, text, (size_t)length);
    r->length += (size_t)length;
}

/* Expat reads no external entity unless it is given a handler. A DOCTYPE that only names its DTD is
 * harmless; one with declarations could define entities that fill memory. */
static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_declarations)
{
    vo_reader *r = context;

    (void)name, (void)system, (void)public;
    if (has_declarations)
        record(r,
               tf_error_set(r->err, TF_EDATA,
                            "its DOCTYPE declares entities, which are not read; %s", OTHER_FORMS));
}

/* An entity of an unread DTD would otherwise vanish from its cell. */
static void on_skipped(void *context, const char *name, int is_parameter)
{
    vo_reader *r = context;

    (void)is_parameter;
    if (r->status == TF_OK && r->collecting)
        record(r, tf_error_set(r->err, TF_EDATA, "the entity %.40s is not read; %s", name,
                               OTHER_FORMS));
}

static tf_status translate(vo_reader *r, const char *bytes, size_t size)
{
    XML_SetUserData(r->parser, r);
    XML_SetElementHandler(r->parser, on_start, on_end);
    XML_SetCharacterDataHandler(r->parser, on_text);
    XML_SetStartDoctypeDeclHandler(r->parser, on_doctype);
    XML_SetSkippedEntityHandler(r->parser, on_skipped);
    while (size > 0 && strchr(" \t\r\n", *bytes))
        bytes++, size--;
    if (XML_Parse(r->parser, bytes, (int)size, XML_TRUE) != XML_STATUS_OK && r->status == TF_OK)
        return tf_error_set(r->err, TF_EDATA, "line %lu: the VOTable is truncated or damaged: %s",
                            (unsigned long)XML_GetCurrentLineNumber(r->parser),
                            XML_ErrorString(XML_GetErrorCode(r->parser)));
    if (r->status == TF_OK && r->ntables == 0)
        return tf_error_set(r->err, TF_EDATA, "the VOTable has no table with data");
    return r->status;
}

tf_status tf_votable_parse(const char *bytes, size_t size, tf_fits **file, char **notes,
                           tf_error *err)
{
    vo_reader r = {.parser = XML_ParserCreate(NULL), .notes = notes, .err = err};
    int fits_status = 0;

    *file = NULL;
    fits_create_file(&r.out, "mem://", &fits_status);
    tf_status status =
        r.parser && fits_status == 0 ? translate(&r, bytes, size) : tf_no_memory(err);
    clear_table(&r);
    free(r.field);
    free(r.text);
    free(r.system);
    XML_ParserFree(r.parser);
    if (status == TF_OK) {
        fits_flush_file(r.out, &fits_status);
        status = tf_fits_check(fits_movabs_hdu(r.out, 1, NULL, &fits_status),
                               "hold the table in memory", err);
    }
    if (status == TF_OK)
        return tf_fits_adopt(r.out, file, err);
    if (r.out)
        fits_close_file(r.out, &(int){0});
    return status;
}
