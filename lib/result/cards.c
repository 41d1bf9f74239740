#include "result/cards.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "read/field.h"
#include "read/header.h"

void tf_cards_add(tf_cards *header, const char *card)
{
    if (header->count == header->room) {
        const size_t room = 2 * header->room + 64;
        void *moved = realloc(header->card, room * sizeof *header->card);
        if (!moved) {
            header->failed = true;
            return;
        }
        header->card = moved;
        header->room = room;
    }
    char *to = header->card[header->count++];
    memset(to, ' ', TF_CARD);
    memcpy(to, card, strnlen(card, TF_CARD));
    to[TF_CARD] = '\0';
}

void tf_cards_append(tf_cards *header, const tf_cards *more)
{
    const bool announced = tf_cards_find(header, "LONGSTRN");

    for (size_t i = 0; i < more->count; i++)
        if (!announced || strncmp(more->card[i], "LONGSTRN", 8) != 0)
            tf_cards_add(header, more->card[i]);
    header->failed |= more->failed;
}

/* lead is "=" after a keyword and a blank after CONTINUE. */
static void add_value(tf_cards *header, const char *keyword, char lead, const char *value,
                      const char *comment)
{
    char card[4 * TF_CARD];
    const bool commented = comment && *comment && strlen(value) < TF_CARD - 16;

    snprintf(card, sizeof card, "%-8s%c %*s%s%s", keyword, lead, *value == '\'' ? -20 : 20, value,
             commented ? " / " : "", commented ? comment : "");
    tf_cards_add(header, card);
}

/* Quotes as much of text as fits a card, with & if more follows. Returns the rest. */
static const char *quote(const char *text, char value[TF_CARD])
{
    const size_t limit = TF_CARD - 12;
    size_t needed = 0, n = 0;

    for (const char *c = text; *c && needed <= limit; c++)
        needed += *c == '\'' ? 2 : 1;
    value[n++] = '\'';
    while (*text && (needed <= limit || n + 2 <= limit)) {
        if (*text == '\'')
            value[n++] = '\'';
        value[n++] = *text++;
    }
    if (*text)
        value[n++] = '&';
    while (n < 9)
        value[n++] = ' ';
    value[n++] = '\'';
    value[n] = '\0';
    return text;
}

void tf_cards_text(tf_cards *header, const char *keyword, const char *value, const char *comment)
{
    const size_t size = 4 * strlen(value) + 1;
    char *plain = malloc(size), part[TF_CARD];

    if (!plain) {
        header->failed = true;
        return;
    }
    tf_ascii(value, size, plain);
    const char *rest = quote(plain, part);
    if (*rest && !tf_cards_find(header, "LONGSTRN"))
        add_value(header, "LONGSTRN", '=', "'OGIP 1.0'", "long text goes on in CONTINUE cards");
    add_value(header, keyword, '=', part, comment);
    while (*rest) {
        rest = quote(rest, part);
        add_value(header, "CONTINUE", ' ', part, comment);
    }
    free(plain);
}

void tf_cards_real(tf_cards *header, const char *keyword, double value, const char *comment)
{
    char text[40] = "'INDEF   '";

    for (int digits = 15; isfinite(value) && digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*G", digits, value);
        if (!strpbrk(text, ".E"))
            snprintf(text, sizeof text, "%.1f", value);
        if (strtod(text, NULL) == value)
            break;
    }
    add_value(header, keyword, '=', text, comment);
}

void tf_cards_whole(tf_cards *header, const char *keyword, int64_t value, const char *comment)
{
    char text[24];

    snprintf(text, sizeof text, "%" PRId64, value);
    add_value(header, keyword, '=', text, comment);
}

void tf_cards_flag(tf_cards *header, const char *keyword, bool value, const char *comment)
{
    add_value(header, keyword, '=', value ? "T" : "F", comment);
}

const char *tf_cards_find(const tf_cards *header, const char *keyword)
{
    char padded[] = "        ";

    memcpy(padded, keyword, strnlen(keyword, 8));
    for (size_t i = 0; i < header->count; i++)
        if (strncasecmp(header->card[i], padded, 8) == 0)
            return header->card[i];
    return NULL;
}

double tf_cards_number(const tf_cards *header, const char *keyword, double otherwise)
{
    const char *card = tf_cards_find(header, keyword);
    tf_card parsed;

    return card && tf_card_parse(card, &parsed) && !isnan(parsed.number) ? parsed.number
                                                                         : otherwise;
}

bool tf_cards_says(const tf_cards *header, const char *keyword, const char *text)
{
    const char *card = tf_cards_find(header, keyword);
    const size_t n = strlen(text);
    tf_card parsed;

    return card && tf_card_parse(card, &parsed) && strncasecmp(parsed.text, text, n) == 0 &&
           parsed.text[n + strspn(parsed.text + n, " ")] == '\0';
}

void tf_cards_free(tf_cards *header)
{
    free(header->card);
    *header = (tf_cards){0};
}

bool tf_card_parse(const char *card, tf_card *parsed)
{
    char value[TF_TEXT_SIZE];
    double number;

    *parsed = (tf_card){.number = NAN};
    for (size_t i = 0; i < 8 && card[i] && card[i] != ' '; i++)
        parsed->keyword[i] = (char)toupper((unsigned char)card[i]);
    if (strlen(card) < 10 || card[8] != '=')
        return false;
    parsed->quoted = card[9 + strspn(card + 9, " ")] == '\'';
    tf_card_value(card, value);
    if (!parsed->quoted)
        value[strcspn(value, " ")] = '\0';
    tf_span_copy(tf_span_of(value), parsed->text, sizeof parsed->text);
    if (tf_field_parse(tf_span_trim(tf_span_of(value)), '.', &number) == TF_FIELD_NUMBER &&
        isfinite(number))
        parsed->number = number;
    return parsed->quoted || *value;
}

/* A lone A would be the ampere. */
static const char *stand_in(const char *text)
{
    static const char *const known[][2] = {
        {"\u00b5", "u"}, {"\u03bc", "u"}, {"\u00c5", "Angstrom"}, {"\u212b", "Angstrom"}};

    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        const size_t length = strlen(known[i][0]);
        if (strncmp(text, known[i][0], length) == 0)
            return *known[i][1] == 'A' && islower((unsigned char)text[length]) ? "A" : known[i][1];
    }
    return "?";
}

size_t tf_ascii(const char *text, size_t size, char *plain)
{
    size_t n = 0;

    while (*text && n + 1 < size) {
        if (*text >= ' ' && *text <= '~') {
            plain[n++] = *text++;
            continue;
        }
        for (const char *letter = stand_in(text++); *letter && n + 1 < size; letter++)
            plain[n++] = *letter;
        while (((unsigned char)*text & 0xc0) == 0x80)
            text++;
    }
    plain[n] = '\0';
    return n;
}
