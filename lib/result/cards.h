/* A FITS header being put together. Whatever it is given, the cards that it makes are legal. */
#ifndef TF_RESULT_CARDS_H
#define TF_RESULT_CARDS_H

#include "trendfilt.h"

enum { TF_CARD = 80, TF_BLOCK = 2880, TF_KEYWORD_SIZE = 9 };

/* Start from a zeroed struct. */
typedef struct {
    size_t count, room;
    char (*card)[TF_CARD + 1];
    bool failed; /* memory ran out, and cards are missing */
} tf_cards;

/* Adds the first TF_CARD characters of card as they are. */
void tf_cards_add(tf_cards *header, const char *card);
void tf_cards_append(tf_cards *header, const tf_cards *more);

/* Long text goes on in CONTINUE cards. A real reads back exactly; if it is not finite it is
 * written as 'INDEF'. */
void tf_cards_text(tf_cards *header, const char *keyword, const char *value, const char *comment);
void tf_cards_real(tf_cards *header, const char *keyword, double value, const char *comment);
void tf_cards_whole(tf_cards *header, const char *keyword, int64_t value, const char *comment);
void tf_cards_flag(tf_cards *header, const char *keyword, bool value, const char *comment);

/* The first card with this keyword, or NULL. */
const char *tf_cards_find(const tf_cards *header, const char *keyword);

/* The number under this keyword, quoted or not; `otherwise` if there is none. */
double tf_cards_number(const tf_cards *header, const char *keyword, double otherwise);

/* Whether the value under this keyword is `text`, in any case. Logical values are T and F. */
bool tf_cards_says(const tf_cards *header, const char *keyword, const char *text);

void tf_cards_free(tf_cards *header);

typedef struct {
    char keyword[TF_KEYWORD_SIZE];
    char text[TF_CARD]; /* the value without its quotes; blanks within them are kept */
    bool quoted;
    double number; /* NaN unless text is a number */
} tf_card;

/* False for a card that has no value. */
bool tf_card_parse(const char *card, tf_card *parsed);

/* FITS allows only printable ASCII. Copies text, cutting it to size - 1 characters, with "u" for
 * micro, "Angstrom" for its sign and "?" for each other character outside that set. Returns the
 * length, which is at most four times that of text. */
size_t tf_ascii(const char *text, size_t size, char *plain);

#endif
