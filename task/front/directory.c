#include "front/directory.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "front/logical.h"

static tf_error lost;        /* why the process is not in the CL's directory; empty if it is */
static char parent_link[64]; /* where Linux shows that directory */
static struct stat parent_seen;

void directory_start(void)
{
    snprintf(parent_link, sizeof parent_link, "/proc/%ld/cwd", (long)getppid());
    stat(parent_link, &parent_seen);
}

void directory_change(const char *name)
{
    const size_t host = strcspn(name, "!/");
    char *path = logical_translate(name[host] == '!' ? name + host + 1 : name);

    if (!path || chdir(path) != 0) {
        tf_error_write(&lost, "cannot enter %s: %s; type flprcache and try again", name,
                       strerror(errno));
        parent_seen.st_ino = 0; /* so that directory_check tries its own way */
    } else if (path[0] == '/') {
        lost.text[0] = '\0';
    }
    free(path);
}

tf_status directory_check(tf_error *err)
{
    struct stat now;

    /* PyRAF does not pass on Python's os.chdir, so look whether it has moved. */
    if (stat(parent_link, &now) == 0 &&
        (now.st_dev != parent_seen.st_dev || now.st_ino != parent_seen.st_ino) &&
        chdir(parent_link) == 0) {
        parent_seen = now;
        lost.text[0] = '\0';
    }
    return lost.text[0] ? tf_error_set(err, TF_EIO, "%s", lost.text) : TF_OK;
}
