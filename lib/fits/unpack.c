#include "fits/unpack.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include "base/file/path.h"
#include "fits/hdu_copy.h"

/* Up to 1 GiB anything is unpacked. Beyond that, data with noise pack by a factor of a few and
 * masks by some tens, whereas gzip packs nothing but zeros by 1000. */
enum { ALWAYS_UNPACKED = 1 << 30, MOST_PACKING = 100 };

static bool is_votable(const char *start)
{
    const char *first = start + strspn(start, "\xef\xbb\xbf \t\r\n");

    return *first == '<' && (strstr(first, "<VOTABLE") || strstr(first, ":VOTABLE"));
}

static tf_status identify_contents(const char *path, off_t size, tf_file_kind *kind, tf_error *err)
{
    char start[4096] = "";
    tf_byte_stream *stream;
    tf_status status = tf_byte_stream_open(path, &stream, err);

    if (status == TF_OK)
        tf_byte_stream_read(stream, start, sizeof start - 1);
    const tf_packing packing = status == TF_OK ? tf_byte_stream_packing(stream) : TF_PACKING_NONE;
    tf_byte_stream_close(stream);
    if (strncmp(start, "SIMPLE  =", 9) == 0)
        *kind = packing == TF_PACKING_NONE && size % TF_FITS_BLOCK == 0 ? TF_FILE_FITS
                                                                        : TF_FILE_FITS_TO_UNPACK;
    else
        *kind = is_votable(start) ? TF_FILE_VOTABLE : TF_FILE_TEXT;
    if (*kind == TF_FILE_TEXT && packing == TF_PACKING_OTHER)
        return tf_error_set(
            err, TF_EDATA,
            "is truncated or is not FITS; decompress it first, or use gzip for text");
    return status;
}

tf_status tf_file_identify(const char *path, tf_file_kind *kind, tf_error *err)
{
    struct stat about;

    if (stat(path, &about) != 0)
        return tf_error_set(err, TF_EIO, "%s%s", errno == ENOENT ? "no such file" : strerror(errno),
                            strstr(path, "://") ? "; URLs are not fetched, so download it first"
                                                : "");
    if (S_ISDIR(about.st_mode))
        return tf_error_set(err, TF_EIO, "is a directory; name its files, as in %s/*.fits", path);
    if (!S_ISREG(about.st_mode))
        return tf_error_set(err, TF_EIO, "is not a regular file; save the data to one first");
    if (about.st_size == 0)
        return tf_error_set(err, TF_EDATA, "the file is empty");
    return identify_contents(path, about.st_size, kind, err);
}

typedef struct {
    FILE *to;
    struct stat packed;
} unpacking;

/* Whether the HDU whose header was just read may be written. Some room is left for the result. */
static tf_status check_room(void *context, tf_hdu_stream *from, tf_error *err)
{
    const unpacking *u = context;
    const double file_size = (double)u->packed.st_size;
    const double size = (double)from->header.count * TF_CARD_LENGTH + from->size;
    const double total = (double)ftello(u->to) + size;
    struct statvfs disk;

    if (from->count > TF_MAX_HDUS)
        return tf_error_set(err, TF_EDATA, "has more than the limit of %d HDUs", TF_MAX_HDUS);
    if (tf_byte_stream_packing(from->bytes) == TF_PACKING_NONE && from->size > file_size)
        return tf_error_set(err, TF_EDATA,
                            "truncated, or its header is wrong: HDU %d claims %.15g bytes of data",
                            from->count - 1, from->size);
    if (total > ALWAYS_UNPACKED && total > MOST_PACKING * file_size)
        return tf_error_set(err, TF_EDATA,
                            "would unpack to %.15g bytes, over the limit of 1 GiB and %d times its "
                            "size; if that is right, decompress it first",
                            total, MOST_PACKING);
    if (fstatvfs(fileno(u->to), &disk) == 0 && disk.f_blocks > 0 &&
        size > 0.9 * (double)disk.f_bavail * (double)disk.f_frsize)
        return tf_error_set(
            err, TF_EIO, "there is no room to unpack its %.15g bytes; set TMPDIR to a larger disk",
            total);
    return TF_OK;
}

tf_status tf_file_unpack(const char *path, char *name, tf_error *err)
{
    snprintf(name, TF_PATH_SIZE, "%s/trendfilt-XXXXXX", tf_path_temporary());

    const int descriptor = mkstemp(name);
    unpacking u = {.to = descriptor < 0 ? NULL : fdopen(descriptor, "wb")};
    if (!u.to)
        return tf_error_set(err, TF_EIO, "cannot make %s: %s; set TMPDIR", name, strerror(errno));
    stat(path, &u.packed);
    tf_status status = tf_copy_hdus(path, u.to, check_room, &u, err);
    const bool failed = ferror(u.to);
    if (fclose(u.to) != 0 || failed)
        status = tf_error_set(err, TF_EIO, "cannot decompress it: %s; set TMPDIR to a larger disk",
                              strerror(errno));
    return status;
}
