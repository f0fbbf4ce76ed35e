/* Finds gbh's Lua modules and hands over to them. */
#include <gsl/gsl_errno.h>
#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "bind/launch.h"

/* Whether `directory`/`within` has the build's description, whose path is then in `info`. */
static bool described(const char *directory, const char *within, char info[PATH_MAX])
{
    return snprintf(info, PATH_MAX, "%s/%s/build-info.lua", directory, within) < PATH_MAX &&
           access(info, R_OK) == 0;
}

int main(int argc, char **argv)
{
    memory_tune();
    gsl_set_error_handler_off();
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error like a full disk */

    char home[PATH_MAX] = ".", info[PATH_MAX], root[PATH_MAX];
    if (realpath("/proc/self/exe", home))
        *strrchr(home, '/') = '\0';

    /* In the build tree; installed, even if moved as a whole; or where configure was told. */
    const bool built = described(home, ".", info);
    if (!built && !described(home, "../share/gbh", info))
        described(DATA_DIRECTORY, ".", info);
    char path[2 * PATH_MAX];
    if (built && SOURCE_DIRECTORY[0] != '/')
        snprintf(path, sizeof path, "%s/%s", home, SOURCE_DIRECTORY);
    else if (built)
        snprintf(path, sizeof path, "%s", SOURCE_DIRECTORY);
    else
        snprintf(path, sizeof path, "%.*s", (int)(strrchr(info, '/') - info), info);
    return launch(realpath(path, root) ? root : path, info, argc, argv);
}
