/* What Lua cannot do alone: clocks, threads, signals, and a watchdog for a case that never returns. */
#include <gsl/gsl_version.h>
#include <omp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <umfpack.h>
#include <unistd.h>

#include "base/interrupt.h"
#include "base/machine.h"
#include "base/memory.h"
#include "base/phase.h"
#include "base/simd.h"
#include "bind/bind.h"

enum { PATIENCE = 4 }; /* seconds of processor time in one call of a case's code */

static lua_State *watched;
static const char *volatile culprit; /* names the call under way, or is NULL */
static volatile sig_atomic_t ticks;

static void interrupt(lua_State *L, lua_Debug *where)
{
    lua_getinfo(L, "Sl", where);
    if (culprit && where->source[0] == '=' && where->currentline > 0) /* a case's chunks are named "=..." */
        luaL_error(L, "%s:%d: still running after %d seconds; is there an endless loop?", where->short_src,
                   where->currentline, PATIENCE);
}

/* A hook raises an error, with the line. If the case catches that, or is stuck inside a library
 * function, the program ends here. */
static void tick(int signal)
{
    (void)signal;
    const char *name = culprit;
    if (!name || ++ticks < PATIENCE)
        return;
    lua_sethook(watched, interrupt, LUA_MASKCOUNT, 1); /* NOLINT(bugprone-signal-handler): Lua allows this */
    if (ticks < PATIENCE + 2)
        return;
    const char *words[] = {"gbh: ", name, ": does not finish; is there an endless loop?\n"};
    for (int i = 0; i < 3 && write(STDERR_FILENO, words[i], strlen(words[i])) > 0;)
        i++;
    _exit(ERROR_INPUT);
}

/* core.guard(name, f, ...) is pcall(f, ...) under the watchdog. */
static int guard(lua_State *L)
{
    const char *outer = culprit;
    ticks = outer ? ticks : 0;
    culprit = luaL_checkstring(L, 1);
    const int status = lua_pcall(L, lua_gettop(L) - 2, LUA_MULTRET, 0);
    culprit = outer;
    if (!outer && ticks >= PATIENCE)
        lua_sethook(L, NULL, 0, 0);
    lua_pushboolean(L, status == LUA_OK);
    lua_replace(L, 1);
    return lua_gettop(L);
}

/* core.unfinished(path) names a file to remove if the program is interrupted. */
static int mark_unfinished(lua_State *L)
{
    interrupt_removes(luaL_checkstring(L, 1));
    return 0;
}

/* core.trim(), as memory_trim */
static int trim(lua_State *L)
{
    (void)L;
    memory_trim();
    return 0;
}

static int clock_seconds(lua_State *L)
{
    lua_pushnumber(L, phase_clock());
    return 1;
}

/* Seconds in each phase since the program started. */
static int phases(lua_State *L)
{
    phase_enter(PHASE_OTHER);
    lua_newtable(L);
    for (phase p = PHASE_MESH; p < PHASES; p++)
        bind_set_number(L, phase_names[p], phase_seconds(p));
    return 1;
}

/* core.threads([count]) sets the number of threads, and returns it. */
static int threads(lua_State *L)
{
    if (!lua_isnoneornil(L, 1))
        omp_set_num_threads((int)luaL_checkinteger(L, 1));
    lua_pushinteger(L, omp_get_max_threads());
    return 1;
}

/* The 64-bit FNV-1a hash, taken over words of eight bytes. It tells changes, not forgeries. */
static uint64_t hash_words(uint64_t hash, const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i += 8) {
        uint64_t word = 0;
        memcpy(&word, bytes + i, length - i < 8 ? length - i : 8);
        hash = (hash ^ word) * UINT64_C(1099511628211);
        hash ^= hash >> 29;
    }
    return hash;
}

/* core.digest(text[, path]) -> the digest of the text followed by the file, which is read in pieces; nothing
 * if it cannot be read */
static int digest(lua_State *L)
{
    size_t length;
    const char *text = luaL_checklstring(L, 1, &length), *path = luaL_optstring(L, 2, NULL);
    struct stat status = {0};
    FILE *file = NULL;
    if (path && (stat(path, &status) != 0 || !(file = fopen(path, "rb"))))
        return 0;
    uint64_t hash = UINT64_C(14695981039346656037) ^ (length + (size_t)status.st_size);
    char piece[1 << 16];
    size_t held = length % 8;
    hash = hash_words(hash, text, length - held);
    memcpy(piece, text + length - held, held);
    for (; file && (held += fread(piece + held, 1, sizeof piece - held, file)) == sizeof piece; held = 0)
        hash = hash_words(hash, piece, held);
    const bool failed = file && ferror(file);
    if (file)
        fclose(file);
    hash = hash_words(hash, piece, held);
    char digits[17];
    snprintf(digits, sizeof digits, "%016llx", (unsigned long long)hash);
    lua_pushstring(L, digits);
    return !failed;
}

/* core.gamma(x), core.log1p(x), core.expm1(x): the C library's functions that Lua lacks */
#define OF_ONE_NUMBER(f)                              \
    static int call_##f(lua_State *L)                 \
    {                                                 \
        lua_pushnumber(L, f(luaL_checknumber(L, 1))); \
        return 1;                                     \
    }
OF_ONE_NUMBER(tgamma)
OF_ONE_NUMBER(log1p)
OF_ONE_NUMBER(expm1)

void bind_system(lua_State *L)
{
    static const luaL_Reg functions[] = {{"guard", guard},
                                         {"unfinished", mark_unfinished},
                                         {"clock", clock_seconds},
                                         {"phases", phases},
                                         {"threads", threads},
                                         {"digest", digest},
                                         {"gamma", call_tgamma},
                                         {"log1p", call_log1p},
                                         {"expm1", call_expm1},
                                         {"trim", trim},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    bind_set_string(L, "instruction_set", INSTRUCTION_SET);
    bind_set_number(L, "memory", machine_memory());
    bind_set_integer(L, "processors", machine_processors());
    bind_set_flag(L, "terminal", isatty(STDERR_FILENO));
    lua_pushfstring(L, "%s, GSL %s, UMFPACK %d.%d.%d", LUA_RELEASE, gsl_version, UMFPACK_MAIN_VERSION,
                    UMFPACK_SUB_VERSION, UMFPACK_SUBSUB_VERSION);
    lua_setfield(L, -2, "libraries");

    if (!getenv("OMP_NUM_THREADS"))
        omp_set_num_threads(machine_processors());
    watched = L;
    sigaction(SIGPROF, &(struct sigaction){.sa_handler = tick, .sa_flags = SA_RESTART}, NULL);
    setitimer(ITIMER_PROF, &(struct itimerval){{1, 0}, {1, 0}}, NULL);
}
