/* A FITS header held in memory, where looking for keywords that are absent costs little. */
#ifndef TF_READ_HEADER_H
#define TF_READ_HEADER_H

#include "read/series.h"

typedef struct tf_header {
    size_t ncards;
    char (*card)[TF_CARD_SIZE];
    const struct tf_header *primary; /* of an extension; else NULL */
} tf_header;

/* A keyword made from a pattern, for use within one expression: tf_key("CD%d_%d", i, j).text. */
typedef struct {
    char text[32];
} tf_keyword;
tf_keyword tf_key(const char *format, ...) __attribute__((format(printf, 1, 2)));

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

/* Whether the value, here or else in the primary header, holds part, in either case. */
bool tf_header_says(const tf_header *header, const char *key, const char *part);

/* The size of the data as the header gives it, in floating point, which cannot overflow. */
double tf_header_data_bytes(const tf_header *header);

/* Fills the series' object and reference cards. */
void tf_header_references(const tf_header *header, tf_series *series);

#endif
