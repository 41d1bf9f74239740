#include "table/common/options.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/string/number.h"
#include "base/string/word_list.h"

/* NULL for the spellings that leave the choice to the reader. */
static const char *given(const char *text)
{
    if (!text || !text[strspn(text, " ")] || strcasecmp(text, "auto") == 0 ||
        strcmp(text, "INDEF") == 0)
        return NULL;
    return text;
}

static bool is_none(const char *text)
{
    return text && strcasecmp(text, "none") == 0;
}

static tf_status parse_errtype(const char *text, tf_read_request *request, tf_error *err)
{
    static const tf_error_kind KINDS[] = {TF_ERRORS_SIGMA, TF_ERRORS_IVAR, TF_ERRORS_VARIANCE};

    if (!text)
        return TF_OK;
    int rank = tf_word_rank("sigma ivar var", text);
    if (rank < 0)
        return tf_error_set(err, TF_EARG, "errtype=%s: choose auto, sigma, ivar or var", text);
    request->error_kind = KINDS[rank];
    return TF_OK;
}

static tf_status parse_bitmask(const char *text, tf_read_request *request, tf_error *err)
{
    char *end;

    request->has_bitmask = text != NULL;
    if (!text || is_none(text))
        return TF_OK;
    if (strcasecmp(text, "all") == 0) {
        request->bitmask = UINT64_MAX;
        return TF_OK;
    }
    errno = 0;
    request->bitmask = strtoull(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
    if (!isdigit((unsigned char)*text) || *end || errno)
        return tf_error_set(err, TF_EARG,
                            "bitmask=%s: give auto, all, or a sum of bits such as 0, 175 or 0xaf",
                            text);
    return TF_OK;
}

static tf_status check_columns(const tf_read_request *request, tf_error *err)
{
    const char *const column[] = {request->xcolumn, request->ycolumn, request->errcolumn};
    static const char *const NAME[] = {"xcolumn", "ycolumn", "errcolumn"};

    for (int i = 0; i < 3; i++)
        if (column[i] && tf_number_integer(column[i]) == 0)
            return tf_error_set(err, TF_EARG, "%s=0: columns count from 1", NAME[i]);
    return TF_OK;
}

static tf_status check_useif(const char *text, tf_error *err)
{
    int count = 0;

    for (const char *at = text; at && *at; at += strcspn(at, ","), at += *at == ',')
        if (at[strcspn(at, ",=")] != '=' || ++count > TF_MAX_CONDITIONS)
            return tf_error_set(err, TF_EARG,
                                "useif=%s: give up to %d conditions, as in flag=0,camera!=bd", text,
                                TF_MAX_CONDITIONS);
    return TF_OK;
}

static tf_status parse_exclude(const char *text, tf_read_request *request, tf_error *err)
{
    tf_status status = tf_ranges_parse("exclude", text, TF_RANGE_REAL, &request->exclude, err);

    if (status == TF_OK && text && request->exclude.count == 0)
        return tf_error_set(err, TF_EARG, "exclude=%s would leave nothing to fit", text);
    return status;
}

tf_status tf_read_request_parse(const tf_read_options *options, tf_read_request *request,
                                tf_error *err)
{
    *request = (tf_read_request){
        .xcolumn = given(options->xcolumn),
        .ycolumn = given(options->ycolumn),
        .useif = given(options->useif),
        .splitby = given(options->splitby),
        .zpcolumn = given(options->zpcolumn),
        .no_errors = is_none(options->errcolumn) || is_none(options->errimage),
        .poisson = options->poisson,
        .shared_noise = options->shared_noise,
        .empty_bins = options->empty_bins,
    };
    if (!request->no_errors) {
        request->errcolumn = given(options->errcolumn);
        request->errimage = given(options->errimage);
        request->names_errors = request->errcolumn || request->errimage;
    }
    tf_status status = check_columns(request, err);
    if (status == TF_OK)
        status = check_useif(request->useif, err);
    if (status == TF_OK)
        status = parse_errtype(given(options->errtype), request, err);
    if (status == TF_OK)
        status = parse_bitmask(given(options->bitmask), request, err);
    if (status == TF_OK)
        status = tf_ranges_parse("apertures", given(options->apertures), TF_RANGE_INTEGER,
                                 &request->apertures, err);
    if (status == TF_OK)
        status =
            tf_ranges_parse("sample", given(options->sample), TF_RANGE_REAL, &request->sample, err);
    if (status == TF_OK)
        status = parse_exclude(given(options->exclude), request, err);
    return status;
}

void tf_read_request_free(tf_read_request *request)
{
    tf_ranges_free(&request->apertures);
    tf_ranges_free(&request->sample);
    tf_ranges_free(&request->exclude);
}

tf_status tf_read_options_check(const tf_read_options *options, tf_error *err)
{
    tf_read_request request;
    tf_status status = tf_read_request_parse(options, &request, err);

    tf_read_request_free(&request);
    return status;
}
