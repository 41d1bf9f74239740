#include "base/data/header.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/array.h"
#include "base/string/number.h"
#include "base/string/word_list.h"

void tf_header_add(tf_header *header, const char *card)
{
    if (!tf_array_reserve(&header->card, &header->room, header->count + 1, sizeof *header->card)) {
        header->failed = true;
        return;
    }
    snprintf(header->card[header->count++], TF_CARD_SIZE, "%-*.*s", TF_CARD_LENGTH, TF_CARD_LENGTH,
             card);
}

void tf_header_free(tf_header *header)
{
    free(header->card);
    *header = (tf_header){0};
}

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
    for (size_t i = 0; i < header->count; i++)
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

    if (tf_header_text(header, key, text) && tf_number_parse(tf_span_of(text), '.', &value) &&
        isfinite(value))
        return value;
    return fallback;
}

bool tf_header_equals(const tf_header *header, const char *key, const char *text)
{
    char value[TF_TEXT_SIZE];

    return tf_header_text(header, key, value) && strcasecmp(value, text) == 0;
}

/* Adds the text's words, in lower case and each followed by a blank, to words[TF_TEXT_SIZE]. */
static void add_words(const char *text, char *words)
{
    for (size_t n = strlen(words); *text && n + 2 < TF_TEXT_SIZE; text++) {
        if (!isalnum((unsigned char)*text))
            continue;
        words[n++] = (char)tolower((unsigned char)*text);
        if (!isalnum((unsigned char)text[1]))
            words[n++] = ' ';
    }
}

bool tf_header_has_words(const tf_header *header, const char *key, const char *words)
{
    char text[TF_TEXT_SIZE], own[TF_TEXT_SIZE] = " ", wanted[TF_TEXT_SIZE] = " ";

    if (!tf_header_text(tf_header_owner(header, key), key, text))
        return false;
    add_words(text, own);
    add_words(words, wanted);
    return strstr(own, wanted) != NULL;
}

bool tf_header_is_table(const tf_header *header)
{
    char kind[TF_TEXT_SIZE];

    return tf_header_text(header, "XTENSION", kind) &&
           tf_word_in("table bintable a3dtable 3dtable", kind);
}

bool tf_header_is_drs(const tf_header *header)
{
    for (size_t i = 0; i < header->count; i++)
        if (strncmp(header->card[i], "HIERARCH ", 9) == 0 && strstr(header->card[i], " DRS CCF "))
            return true;
    return false;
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
    if (tf_number_parse(tf_span_of(value), '.', &number) && isfinite(number))
        parsed->number = number;
    return parsed->quoted || *value;
}
