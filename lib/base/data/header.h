/* Keywords and their values, held as the cards of a FITS header. */
#ifndef TF_BASE_DATA_HEADER_H
#define TF_BASE_DATA_HEADER_H

#include "base/error.h"
#include "base/sizes.h"

/* Start from a zeroed struct. */
typedef struct tf_header {
    size_t count, room;
    char (*card)[TF_CARD_SIZE];
    const struct tf_header *primary; /* of an extension that was read; else NULL */
    bool failed;                     /* memory ran out, and cards are missing */
} tf_header;

/* Adds the first TF_CARD_LENGTH characters of card as they are, padded with blanks. */
void tf_header_add(tf_header *header, const char *card);
void tf_header_free(tf_header *header);

/* A keyword made from a pattern, for use within one expression: tf_key("CD%d_%d", i, j).text. */
typedef struct {
    char text[32];
} tf_keyword;
tf_keyword tf_key(const char *format, ...) TF_PRINTF(1, 2);

/* The first card with this keyword, or NULL. header may be NULL here and below. */
const char *tf_header_card(const tf_header *header, const char *key);

/* The header if it has the keyword, or else its primary header. */
const tf_header *tf_header_owner(const tf_header *header, const char *key);

/* A card's value as text[TF_TEXT_SIZE], without quotes, and with a string's blanks intact. */
void tf_card_value(const char *card, char *text);

/* A keyword's value without outer blanks, as text[TF_TEXT_SIZE]; "" and false if there is none. */
bool tf_header_text(const tf_header *header, const char *key, char *text);

/* A keyword's value, or fallback if it is absent or not a finite number. */
double tf_header_number(const tf_header *header, const char *key, double fallback);

/* Whether the value is `text`, in either case. Logical values are T and F. */
bool tf_header_equals(const tf_header *header, const char *key, const char *text);

/* Whether the value, here or else in the primary header, has these words together, in either case
 * and whatever punctuation divides them: "K2" is in "Kepler/K2" but not in "Keck2". Any value has
 * the words "". */
bool tf_header_has_words(const tf_header *header, const char *key, const char *words);

/* Whether XTENSION is one of the kinds of table. */
bool tf_header_is_table(const tf_header *header);

/* Whether it has the cards HIERARCH <site> DRS CCF of the pipeline of HARPS, HARPS-N and SOPHIE.
 * That writes no CRPIX1 for a cross-correlation function, and means 1: only then is the minimum at
 * the velocity in the header of HARPS.2006-07-05T03:52:40.071_ccf_G2_A.fits. */
bool tf_header_is_drs(const tf_header *header);

typedef struct {
    char keyword[9];
    char text[TF_CARD_LENGTH]; /* the value without its quotes; blanks within them are kept */
    bool quoted;
    double number; /* NaN unless text is a number */
} tf_card;

/* False for a card that has no value. */
bool tf_card_parse(const char *card, tf_card *parsed);

#endif
