/* Copies of the program that work beside it, and a last word if a library crashes. */
#include <omp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/interrupt.h"
#include "bind/bind.h"

/* What a copy has inherited is the original's to flush and to close. */
static void leave_at_once(void)
{
    _exit(ERROR_SOLVER);
}

/* core.fork() -> the number of the copy, or 0 in the copy; nothing if there can be none. It has one thread,
 * and ends when the original does. */
static int fork_copy(lua_State *L)
{
    const pid_t original = getpid();
    struct itimerval watchdog;
    getitimer(ITIMER_PROF, &watchdog);
    const pid_t copy = fork();
    if (copy == 0) {
        interrupt_removes("");
        if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != original || atexit(leave_at_once) != 0)
            leave_at_once();
        setitimer(ITIMER_PROF, &watchdog, NULL);
        omp_set_num_threads(1);
    }
    lua_pushinteger(L, copy);
    return copy >= 0;
}

/* core.leave(whether its work is done) ends a copy. */
static int leave(lua_State *L)
{
    _exit(lua_toboolean(L, 1) ? 0 : ERROR_SOLVER);
}

/* core.wait() -> the number of the next copy to end, and whether its work is done */
static int wait_for_copy(lua_State *L)
{
    int status = -1;
    const pid_t copy = wait(&status);
    if (copy < 0)
        return luaL_error(L, "there is no process to wait for");
    lua_pushinteger(L, copy);
    lua_pushboolean(L, status == 0);
    return 2;
}

static const char *volatile last_word;

static void say_last_word(int signal)
{
    (void)signal;
    const ssize_t written = write(STDERR_FILENO, last_word, strlen(last_word));
    _exit(written > 0 ? ERROR_INPUT : ERROR_SOLVER);
}

/* core.fragile(text, f, ...) is pcall(f, ...) for a library that a damaged file may crash. The program then
 * prints the text, and ends as for bad input. */
static int fragile(lua_State *L)
{
    enum { CRASHES = 4 };
    static const int crashes[CRASHES] = {SIGSEGV, SIGBUS, SIGFPE, SIGABRT};
    struct sigaction former[CRASHES];
    last_word = luaL_checkstring(L, 1);
    for (int i = 0; i < CRASHES; i++)
        sigaction(crashes[i], &(struct sigaction){.sa_handler = say_last_word}, &former[i]);
    lua_pushboolean(L, lua_pcall(L, lua_gettop(L) - 2, LUA_MULTRET, 0) == LUA_OK);
    for (int i = 0; i < CRASHES; i++)
        sigaction(crashes[i], &former[i], NULL);
    lua_replace(L, 1);
    return lua_gettop(L);
}

void bind_process(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"fork", fork_copy}, {"leave", leave}, {"wait", wait_for_copy}, {"fragile", fragile}, {NULL, NULL}};
    signal(SIGCHLD, SIG_DFL); /* a caller may have left it ignored, and then no status could be had */
    luaL_setfuncs(L, functions, 0);
}
