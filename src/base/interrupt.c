#include "base/interrupt.h"

#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char unfinished[PATH_MAX];

static void abandon(int number)
{
    unlink(unfinished);
    raise(number); /* its default action is back in place */
}

static void remove_unfinished(void)
{
    unlink(unfinished);
}

void interrupt_prepare(void)
{
    atexit(remove_unfinished);
    const int endings[] = {SIGINT, SIGTERM, SIGHUP};
    for (int i = 0; i < 3; i++) {
        struct sigaction former;
        if (sigaction(endings[i], NULL, &former) == 0 &&
            former.sa_handler != SIG_IGN) /* nohup keeps its say */
            sigaction(endings[i], &(struct sigaction){.sa_handler = abandon, .sa_flags = (int)SA_RESETHAND},
                      NULL);
    }
}

void interrupt_removes(const char *path)
{
    snprintf(unfinished, sizeof unfinished, "%s", path);
}

/* METIS, which orders UMFPACK's matrices, takes SIGTERM over while it works and goes on after one. These
 * stand in for glibc's two kinds of signal(), and keep that one signal from every library. */
#ifdef __GLIBC__
sighandler_t guarded_signal(int number, sighandler_t handler) __asm__("signal");
sighandler_t guarded_sysv_signal(int number, sighandler_t handler) __asm__("__sysv_signal");

sighandler_t guarded_signal(int number, sighandler_t handler)
{
    return number == SIGTERM ? SIG_DFL : ssignal(number, handler);
}

sighandler_t guarded_sysv_signal(int number, sighandler_t handler)
{
    return number == SIGTERM ? SIG_DFL : sysv_signal(number, handler);
}
#endif
