#include "base/file/text_file.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/file/byte_stream.h"
#include "base/sizes.h"
#include "base/string/append.h"
#include "base/string/span.h"
#include "base/string/utf8.h"
#include "base/string/word_list.h"

enum { CHUNK = 1 << 16 };

static const char NOT_TEXT[] = "is neither FITS nor a table of text";
static const char *const MARKUP[] = {"<?xml", "<votable", "<!doctype", "<html", "<table"};

/* Adds bytes to the length of the line so far. False if a line has passed the limit. */
static bool lines_are_short(const char *bytes, size_t count, size_t *length)
{
    for (size_t i = 0; i < count; i++) {
        *length = bytes[i] == '\n' || bytes[i] == '\r' ? 0 : *length + 1;
        if (*length > TF_MAX_LINE_BYTES)
            return false;
    }
    return true;
}

/* No text in any encoding has four zeros in a row at an offset that is a multiple of four. */
static bool is_binary(const char *bytes, size_t count)
{
    for (size_t i = 0; i + 4 <= count; i += 4)
        if (memcmp(bytes + i, "\0\0\0", 4) == 0)
            return true;
    return false;
}

/* A conversion by pandas, whose arguments are the file and the new one. */
#define PANDAS(call) \
    "python3 -c 'import sys, pandas; pandas." call ".to_csv(sys.argv[2], index=False)' "

/* Formats that are not read, by their first bytes. Those with a command can be converted by it. */
static const struct {
    const char *start, *what, *command;
} FORMATS[] = {
    {"PK\x03\x04", "a workbook or a zip archive; save the table as CSV, or unzip it", NULL},
    {"\xd0\xcf\x11\xe0", "a workbook; save the table as CSV", NULL},
    {"\xfd\x37zXZ", "compressed with xz; decompress it, or use gzip", NULL},
    {"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it, or use gzip", NULL},
    {"#ASDF ", "ASDF; save its arrays as FITS or CSV with Python's asdf", NULL},
    {"SQLite format 3", "an SQLite database; export the table with sqlite3 -csv -header", NULL},
    {"PAR1\x15", "Parquet", PANDAS("read_parquet(sys.argv[1])")},
    {"ARROW1", "Feather", PANDAS("read_feather(sys.argv[1])")},
    {"\x93NUMPY", "a NumPy array",
     "python3 -c 'import sys, numpy; numpy.savetxt(sys.argv[2], numpy.load(sys.argv[1]), "
     "delimiter=\",\")' "},
    {"\x89HDF\r\n", "HDF5",
     "python3 -c 'import sys, astropy.table as t; t.Table.read(sys.argv[1], "
     "format=\"hdf5\").write(sys.argv[2])' "},
};

static tf_status refuse_format(const char *path, const char *what, const char *command,
                               tf_error *err)
{
    if (!command)
        return tf_error_set(err, TF_EDATA, "is %s", what);
    return tf_error_set(err, TF_EDATA, "is %s, which is not read; convert it with: %s%s %s.csv",
                        what, command, tf_shell_word(path).text, tf_shell_word(path).text);
}

static tf_status check_start(const char *path, const char *bytes, size_t count, tf_error *err)
{
    const char *first = bytes + strspn(bytes, "\xef\xbb\xbf \t\r\n");

    for (size_t i = 0; i < sizeof FORMATS / sizeof *FORMATS; i++)
        if (strncmp(bytes, FORMATS[i].start, strlen(FORMATS[i].start)) == 0)
            return refuse_format(path, FORMATS[i].what, FORMATS[i].command, err);
    if (tf_word_skip(&first, "{ [") &&
        (first += strspn(first, " \t\r\n"), tf_word_skip(&first, "{ [ \"")))
        return refuse_format(
            path, "JSON",
            strstr(bytes, "}\n{")
                ? PANDAS(
                      "read_json(sys.argv[1], lines=True, convert_dates=False, precise_float=True)")
                : PANDAS("read_json(sys.argv[1], convert_dates=False, precise_float=True)"),
            err);
    return is_binary(bytes, count) ? tf_error_set(err, TF_EDATA, NOT_TEXT) : TF_OK;
}

/* Finds the unpacked size, keeping nothing, so that a refusal costs no memory. */
static tf_status measure(const char *path, size_t *size, tf_error *err)
{
    char chunk[CHUNK + 1];
    size_t line = 0;
    bool markup = false;
    tf_byte_stream *stream;
    struct stat about;
    const bool large = stat(path, &about) == 0 && about.st_size >= TF_MAX_TEXT_BYTES;
    tf_status status = tf_byte_stream_open(path, &stream, err);

    for (size_t n = 1; status == TF_OK && n > 0; *size += n) {
        n = tf_byte_stream_read(stream, chunk, CHUNK);
        chunk[n] = '\0';
        markup |= *size == 0 && strstr(chunk, "VOTABLE"); /* whose lines may be of any length */
        if (*size == 0 && !large && check_start(path, chunk, n, err) != TF_OK)
            status = TF_EDATA;
        else if (!markup && !large && !lines_are_short(chunk, n, &line))
            status = tf_error_set(err, TF_EDATA, "%s: a line is longer than the limit of %d bytes",
                                  NOT_TEXT, TF_MAX_LINE_BYTES);
        else if (large || *size + n >= TF_MAX_TEXT_BYTES)
            status = tf_error_set(err, TF_EDATA,
                                  "is not FITS, and is over the limit of %d bytes for text",
                                  TF_MAX_TEXT_BYTES);
        else
            status = tf_byte_stream_check(stream, err);
    }
    tf_byte_stream_close(stream);
    return status;
}

tf_status tf_text_file_load(const char *path, char **bytes, size_t *size, tf_error *err)
{
    tf_byte_stream *stream = NULL;

    *size = 0;
    tf_status status = measure(path, size, err);
    *bytes = status == TF_OK ? malloc(*size + 1) : NULL;
    if (status == TF_OK)
        status = *bytes ? tf_byte_stream_open(path, &stream, err) : tf_no_memory(err);
    if (status == TF_OK && tf_byte_stream_read(stream, *bytes, *size) != *size)
        status = tf_error_set(err, TF_EIO, "changed while it was being read");
    tf_byte_stream_close(stream);
    return status;
}

static bool is_utf8(const char *bytes, size_t size)
{
    unsigned long code;
    size_t length = 1;

    for (size_t i = 0; length > 0 && i < size; i += length)
        length = (unsigned char)bytes[i] < 0x80 ? 1 : tf_utf8_decode(bytes + i, &code);
    return length > 0;
}

/* NULL for UTF-8. */
static const char *encoding_of(const char *bytes, size_t size)
{
    if (size >= 4) {
        if (!bytes[2] && !bytes[3])
            return "UTF-32LE";
        if (!bytes[0] && !bytes[1])
            return "UTF-32BE";
        if (!bytes[1] || memcmp(bytes, "\xff\xfe", 2) == 0)
            return "UTF-16LE";
        if (!bytes[0] || memcmp(bytes, "\xfe\xff", 2) == 0)
            return "UTF-16BE";
    }
    return is_utf8(bytes, size) ? NULL : "WINDOWS-1252";
}

static tf_status convert(const char *encoding, char **bytes, size_t *size, tf_error *err)
{
    size_t room = 3 * *size, left = *size;
    iconv_t converter = iconv_open("UTF-8", encoding);

    if ((intptr_t)converter == -1)
        return tf_error_set(err, TF_EDATA, "cannot decode %s; save it as UTF-8", encoding);
    char *converted = malloc(room + 1);
    char *in = *bytes, *out = converted;

    /* Windows-1252 leaves a few bytes undefined, which other code pages use for letters. */
    while (converted && iconv(converter, &in, &left, &out, &room) == (size_t)-1 &&
           encoding[0] == 'W' && left > 0) {
        *out++ = '?';
        room--;
        in++;
        left--;
    }
    iconv_close(converter);
    if (!converted)
        return tf_no_memory(err);
    free(*bytes);
    *bytes = converted;
    *size = (size_t)(out - converted);
    if (left > 0 && left < 4)
        return tf_error_set(err, TF_EDATA, "is truncated within a character of %s", encoding);
    return left == 0 ? TF_OK : tf_error_set(err, TF_EDATA, NOT_TEXT);
}

tf_status tf_text_file_decode(char **bytes, size_t *size, tf_error *err)
{
    (*bytes)[*size] = '\0';
    const char *encoding = encoding_of(*bytes, *size);
    tf_status status = encoding ? convert(encoding, bytes, size, err) : TF_OK;
    char *text = *bytes;

    if (status != TF_OK)
        return status;
    while (*size >= 3 && tf_utf8_mark_length(text) > 0)
        memmove(text, text + 3, *size -= 3);
    while (*size > 0 && (text[*size - 1] == '\x1a' || text[*size - 1] == '\0'))
        --*size; /* the end-of-file mark of DOS, and padding */
    text[*size] = '\0';
    if (strlen(text) != *size)
        return tf_error_set(err, TF_EDATA, NOT_TEXT);
    for (size_t i = 0; i < sizeof MARKUP / sizeof *MARKUP; i++)
        if (tf_span_starts(tf_span_of(text + strspn(text, " \t\r\n")), MARKUP[i]))
            return tf_error_set(err, TF_EDATA, "is XML or HTML; save the table as FITS or CSV");
    return TF_OK;
}
