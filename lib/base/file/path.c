#include "base/file/path.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/string/word_list.h"

const char *tf_path_base(const char *path)
{
    const char *slash = strrchr(path, '/');

    return slash ? slash + 1 : path;
}

const char *tf_path_extension(const char *path)
{
    const char *base = tf_path_base(path), *dot = strrchr(base, '.');

    if (!dot || dot == base)
        return base + strlen(base);
    if (tf_path_ends_in(base, ".gz .fz"))
        for (const char *c = dot - 1; c > base; c--)
            if (*c == '.')
                return c;
    return dot;
}

bool tf_path_ends_in(const char *path, const char *extensions)
{
    const char *dot = strrchr(path, '.');

    return dot && tf_word_in(extensions, dot);
}

bool tf_path_is_fits(const char *path)
{
    static const char endings[] = ".fits .fit .fts .fits.gz .fit.gz .fits.fz";

    return tf_word_in(endings, tf_path_base(path)) || tf_word_in(endings, tf_path_extension(path));
}

const char *tf_path_temporary(void)
{
    const char *folder = getenv("TMPDIR");

    return folder && *folder ? folder : "/tmp";
}

bool tf_path_same_file(const char *a, const char *b)
{
    struct stat first, second;

    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}
