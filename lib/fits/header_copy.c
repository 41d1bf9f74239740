#include "fits/header_copy.h"

#include <ctype.h>
#include <fitsio.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/word_list.h"
#include "fits/header_put.h"

/* Each new card is compared with all the others, so a damaged header must not go on for ever. */
enum { MAX_CARDS = 3000 };

/* Keywords, separated by blanks. i is the number of an axis, # is any number, a is the
 * optional letter of an alternative system, and * is any ending. */
static const char axis_numbers[] = "CRPIXia CRVALia CDELTia CROTAi CRDERia CSYERia CDi_ia PCi_ia "
                                   "PVi_#a";
static const char other_numbers[] =
    "EQUINOXa LONPOLEa LATPOLEa RESTFRQa RESTFREQ RESTWAVa VELOSYSa ZSOURCEa VELANGLa MJD-OBS "
    "MJD-AVG MJDREF MJDREFI MJDREFF JDREF OBSGEO-X OBSGEO-Y OBSGEO-Z ALTRVAL ALTRPIX";
static const char texts[] = "CTYPEia CUNITia CNAMEia PSi_#a WCSNAMEa RADESYSa RADECSYS SPECSYSa "
                            "SSYSOBSa SSYSSRCa BUNIT OBJECT TELESCOP INSTRUME";
static const char any_values[] =
    "WCSDIM WAXMAP# WAT#_# LTV# LTM#_# DC-FLAG DISPAXIS APNUM# APID# BANDID# APFORMAT W0 WPC "
    "COEFF0 COEFF1 VELREF VACUUM EX-FLAG CA-FLAG EXPTIME AIRMASS TIMESYS TIMEUNIT PC00#";

/* These would be untrue of another array. */
static const char structure[] =
    "SIMPLE XTENSION BITPIX NAXIS* PCOUNT GCOUNT GROUPS EXTEND NEXTEND BLOCKED INHERIT EXTNAME "
    "EXTVER EXTLEVEL HDU* BSCALE BZERO BLANK BUNIT DATAMIN DATAMAX IRAF-* IRAFTYPE CHECKSUM "
    "DATASUM DATE CREATOR LONGSTRN CONTINUE COMMENT HISTORY HIERARCH END SCIDATA ERRDATA QUALDATA "
    "THEAP TF* PTYPE#* PSCAL#* PZERO#* TTYPE* TUNIT* TNULL* TSCAL* TZERO* TDISP* TDIM* TBCOL* "
    "TDMIN* TLMIN* TDMAX* TLMAX* TCTYP* TCUNI* TCRPX* TCRVL* TCDLT* TCROT* TUCD* TUTYP* TCOMM* #* "
    "ZIMAGE ZSIMPLE ZTENSION ZEXTEND ZBLOCKED ZBITPIX ZNAXIS* ZPCOUNT ZGCOUNT ZTILE* ZCMPTYPE "
    "ZNAME* ZVAL* ZMASKCMP ZQUANTIZ ZDITHER0 ZHECKSUM ZDATASUM ZBLANK ZSCALE ZZERO "
    "WCS* CTYPE* CUNIT* CNAME* CRPIX* CRVAL* CDELT* CROTA* CRDER* CSYER* CD#* PC#* PV#* PS#* "
    "LONPOLE* LATPOLE* A_* B_* AP_* BP_* WAT#* WAXMAP* LTV#* LTM#* DC-FLAG DISPAXIS APNUM* APID* "
    "BANDID* APFORMAT W0 WPC COEFF0 COEFF1 ALTRVAL ALTRPIX";

static const char *const frames[][2] = {
    {"RADESYSa RADECSYS", "ICRS FK5 FK4 FK4-NO-E GAPPT"},
    {"SPECSYSa SSYSOBSa SSYSSRCa",
     "TOPOCENT GEOCENTR BARYCENT HELIOCEN LSRK LSRD GALACTOC LOCALGRP CMBDIPOL SOURCE"}};

static bool fits_pattern(const char *word, const char *pattern, long naxes)
{
    for (; *pattern && *pattern != ' '; pattern++) {
        if (*pattern == '*')
            return true;
        if (*pattern == 'i' || *pattern == '#') {
            char *end;
            const long number = strtol(word, &end, 10);
            if (!isdigit((unsigned char)*word) ||
                (*pattern == 'i' && (number < 1 || number > naxes)))
                return false;
            word = end;
        } else if (*pattern == 'a') {
            word += isupper((unsigned char)*word) != 0;
        } else if (*word++ != *pattern) {
            return false;
        }
    }
    return word[strspn(word, " ")] == '\0';
}

static bool is_among(const char *word, const char *patterns, long naxes)
{
    for (; *patterns; patterns += strspn(patterns, " ")) {
        if (fits_pattern(word, patterns, naxes))
            return true;
        patterns += strcspn(patterns, " ");
    }
    return false;
}

static bool is_standard_date(char *text)
{
    int year, month, day, hour, minute, status = 0;
    double second;

    text[strcspn(text, " ")] = '\0';
    return !strchr(text, '/') &&
           fits_str2time(text, &year, &month, &day, &hour, &minute, &second, &status) == 0;
}

static bool is_allowed(tf_card *card)
{
    for (size_t i = 0; i < sizeof frames / sizeof *frames; i++)
        if (is_among(card->keyword, frames[i][0], 0))
            return is_among(card->text, frames[i][1], 0);
    if (strncmp(card->keyword, "DATE", 4) == 0)
        return is_standard_date(card->text);
    if (is_among(card->keyword, "CDELT#a", 0))
        return card->number != 0;
    return strcmp(card->keyword, "EPOCH") != 0;
}

void tf_header_copy_card(tf_header *header, const char *card)
{
    tf_card c;

    if (!tf_card_parse(card, &c) || tf_header_card(header, c.keyword) || !is_allowed(&c))
        return;

    const bool real =
        is_among(c.keyword, axis_numbers, 99) || is_among(c.keyword, other_numbers, 0);
    if (real && isnan(c.number))
        return;
    if (!real && (c.quoted || is_among(c.keyword, texts, 99)))
        tf_header_put_text(header, c.keyword, c.text, NULL);
    else if (isnan(c.number))
        tf_header_put_logical(header, c.keyword, toupper((unsigned char)c.text[0]) == 'T', NULL);
    else if (!real && !strpbrk(c.text, ".eEdD") && fabs(c.number) < 0x1p53)
        tf_header_put_integer(header, c.keyword, (int64_t)c.number, NULL);
    else
        tf_header_put_real(header, c.keyword, c.number, NULL);
}

static bool has_any(const tf_header *header, const char *patterns, long naxes)
{
    tf_card card;

    for (size_t i = 0; i < header->count; i++)
        if (tf_card_parse(header->card[i], &card) && is_among(card.keyword, patterns, naxes))
            return true;
    return false;
}

/* Whether the matrix has an element that is not 0 in the row of this axis. */
static bool has_row(const tf_header *header, const char *matrix, long axis, long naxes)
{
    for (long j = 1; j <= naxes; j++)
        if (tf_header_number(header, tf_key("%s%ld_%ld", matrix, axis, j).text, 0) != 0)
            return true;
    return false;
}

/* The standard forbids CD beside PC. An axis that has only CD is read by that, so it gets the same
 * numbers as a row of PC, with a CDELT of 1. */
static void restate_as_pc(tf_header *header, long naxes, const tf_header *source)
{
    for (long i = 1; i <= naxes; i++) {
        const tf_keyword step = tf_key("CDELT%ld", i);

        if (!has_row(source, "CD", i, naxes) || has_row(source, "PC", i, naxes) ||
            tf_header_card(header, step.text))
            continue;
        tf_header_put_real(header, step.text, 1, NULL);
        for (long j = 1; j <= naxes; j++) {
            const double value = tf_header_number(source, tf_key("CD%ld_%ld", i, j).text, 0);

            if (value != 0 || i == j)
                tf_header_put_real(header, tf_key("PC%ld_%ld", i, j).text, value, NULL);
        }
    }
}

static void copy_listed(tf_header *header, long naxes, const tf_header *source)
{
    const char *barred = has_any(source, "PCi_i", naxes) ? "CDi_i CROTAi" : "";
    const char *const lists[] = {axis_numbers, other_numbers, texts, any_values};
    tf_card card;

    if (*barred)
        restate_as_pc(header, naxes, source);
    for (size_t i = 0; i < source->count; i++) {
        if (!tf_card_parse(source->card[i], &card) || is_among(card.keyword, barred, naxes))
            continue;
        for (size_t j = 0; j < sizeof lists / sizeof *lists; j++)
            if (is_among(card.keyword, lists[j], naxes))
                tf_header_copy_card(header, source->card[i]);
    }
}

/* Writes out the standard's defaults, whose absence fitsverify warns of. */
static void complete_axes(tf_header *header, long naxes)
{
    static const char *const defaults[] = {"CRPIX%-3ld= 0.", "CRVAL%-3ld= 0.", "CTYPE%-3ld= ' '"};
    static const char counted[] = "CRPIXi CRVALi CDELTi CROTAi CRDERi CSYERi";
    const bool declared = tf_header_card(header, "WCSAXES");
    char card[TF_CARD_SIZE];
    long highest = 0;

    for (size_t i = 0; i < header->count; i++) {
        tf_card c;
        if (tf_card_parse(header->card[i], &c) && is_among(c.keyword, counted, naxes))
            while (!is_among(c.keyword, counted, highest))
                highest++;
    }
    for (long axis = 1; axis <= (declared ? naxes : highest); axis++) {
        for (size_t j = 0; j < sizeof defaults / sizeof *defaults; j++) {
            snprintf(card, sizeof card, defaults[j], axis);
            tf_header_copy_card(header, card);
        }
    }
}

void tf_header_copy_wcs(tf_header *header, int naxes, const tf_header *source,
                        const tf_header *primary)
{
    const double declared = tf_header_number(source, "WCSAXES", 0);
    const long axes = declared > naxes && declared < 100 ? (long)declared : naxes;

    if (axes > naxes)
        tf_header_put_integer(header, "WCSAXES", axes, NULL);
    copy_listed(header, axes, source);
    if (tf_header_equals(source, "INHERIT", "T"))
        copy_listed(header, axes, primary);
    for (size_t i = 0; i < primary->count; i++) {
        tf_card card;
        if (tf_card_parse(primary->card[i], &card) && is_among(card.keyword, "OBJECT DISPAXIS", 0))
            tf_header_copy_card(header, primary->card[i]);
    }
    /* Where the reader takes a missing CRPIX1 as 1, the copy says so. */
    if (tf_header_is_drs(source) && tf_header_card(header, "CRVAL1"))
        tf_header_copy_card(header, "CRPIX1  = 1.");
    complete_axes(header, axes);
}

static void copy_as(tf_header *header, const tf_header *source, tf_keyword from, tf_keyword to)
{
    const char *card = tf_header_card(source, from.text);
    char renamed[TF_CARD_SIZE];

    if (!card)
        return;
    snprintf(renamed, sizeof renamed, "%-8.8s%.72s", to.text, card + 8);
    tf_header_copy_card(header, renamed);
}

static void copy_axis(tf_header *header, const tf_header *source, const int axis[2], int to)
{
    static const char *const simple[] = {"CTYPE", "CUNIT", "CRVAL", "CRPIX",
                                         "CDELT", "CROTA", "LTV"};
    static const char *const matrices[] = {"CD", "PC", "LTM"};
    enum { MAX_PV = 100 }; /* two digits are all that the keyword has room for */
    const int from = axis[to - 1] + 1;

    for (size_t k = 0; k < sizeof simple / sizeof *simple; k++)
        copy_as(header, source, tf_key("%s%d", simple[k], from), tf_key("%s%d", simple[k], to));
    for (int j = 1; j <= 2; j++) {
        const int other = axis[j - 1] + 1;
        for (size_t k = 0; k < sizeof matrices / sizeof *matrices; k++)
            copy_as(header, source, tf_key("%s%d_%d", matrices[k], from, other),
                    tf_key("%s%d_%d", matrices[k], to, j));
        copy_as(header, source, tf_key("PC%02d_%02d", from, other), tf_key("PC%d_%d", to, j));
        copy_as(header, source, tf_key("PC%03d%03d", from, other), tf_key("PC%d_%d", to, j));
    }
    for (int m = 0; m < MAX_PV; m++)
        copy_as(header, source, tf_key("PV%d_%d", from, m), tf_key("PV%d_%d", to, m));
}

void tf_header_copy_sky_wcs(tf_header *header, int naxes, const tf_header *cube,
                            const tf_header *primary, const int axis[2])
{
    static const char *const others[] = {"RADESYS", "RADECSYS", "EQUINOX",  "LONPOLE", "LATPOLE",
                                         "MJD-OBS", "OBJECT",   "TELESCOP", "INSTRUME"};
    static const char *const beam[] = {"BMAJ", "BMIN", "BPA"};
    tf_header repaired = {0};

    tf_header_copy_wcs(&repaired, naxes, cube, primary);
    copy_axis(header, &repaired, axis, 1);
    copy_axis(header, &repaired, axis, 2);
    for (size_t k = 0; k < sizeof others / sizeof *others; k++)
        copy_as(header, &repaired, tf_key("%s", others[k]), tf_key("%s", others[k]));
    for (size_t k = 0; k < sizeof beam / sizeof *beam; k++)
        copy_as(header, tf_header_card(cube, beam[k]) ? cube : primary, tf_key("%s", beam[k]),
                tf_key("%s", beam[k]));
    copy_as(header, cube, tf_key("EPOCH"), tf_key("EQUINOX"));
    header->failed |= repaired.failed;
    tf_header_free(&repaired);
}

static bool is_of_observation(const tf_card *card)
{
    const char *key = card->keyword;
    const size_t length = strlen(card->text);
    const bool valued = card->quoted ? length == 0 || card->text[length - 1] != '&'
                                     : isfinite(card->number) || tf_word_in("T F", card->text);

    return valued && *key && !key[strspn(key, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_")] &&
           !is_among(key, structure, 0);
}

/* dd/mm/yy, the standard's form until 1999, as yyyy-mm-dd. */
static bool modern_date(tf_card *card, char date[FLEN_VALUE])
{
    int year, month, day, status = 0;

    card->text[strcspn(card->text, " ")] = '\0';
    return strncmp(card->keyword, "DATE", 4) == 0 && strchr(card->text, '/') &&
           fits_str2date(card->text, &year, &month, &day, &status) == 0 &&
           fits_date2str(year, month, day, date, &status) == 0;
}

void tf_header_copy_observation(tf_header *header, const tf_header *source)
{
    const bool pointed = tf_header_card(source, "RA") && tf_header_card(source, "DEC");
    char date[FLEN_VALUE];
    tf_card card;

    for (size_t i = 0; i < source->count && i < MAX_CARDS; i++) {
        if (!tf_card_parse(source->card[i], &card) || !is_of_observation(&card) ||
            tf_header_card(header, card.keyword))
            continue;
        /* The standard deprecates EPOCH, but IRAF's setjd and rvcorrect need it with RA and DEC. */
        if (strcmp(card.keyword, "EPOCH") == 0 && pointed && isfinite(card.number))
            tf_header_put_real(header, card.keyword, card.number, NULL);
        else if (tf_word_in("ORIGIN OBSERVER AUTHOR REFERENC",
                            card.keyword)) /* reserved for text */
            tf_header_put_text(header, card.keyword, card.text, NULL);
        else if (modern_date(&card, date))
            tf_header_put_text(header, card.keyword, date, NULL);
        else
            tf_header_copy_card(header, source->card[i]);
    }
}
