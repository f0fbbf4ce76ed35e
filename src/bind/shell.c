/* Runs other programs, which end when gbh does. */
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bind/bind.h"

/* The shell leads a process group of its own. Its input is a pipe that gbh never writes to, and so comes to
 * an end only when gbh does, by whatever signal. A watcher then kills the group. */
static char SCRIPT[] = "exec 3<&0 </dev/null 2>&1\n"
                       "{ read -r _ <&3; kill -s KILL 0; } >/dev/null 2>&1 &\n"
                       "(eval \"$1\"); status=$?\n"
                       "{ kill -s KILL $!; wait; } 2>/dev/null\n"
                       "exit $status";

/* Returns the shell's process, or -1. */
static pid_t spawn(const char *command, int input, int output)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    pid_t child;
    char *const words[] = {"sh", "-c", SCRIPT, "sh", (char *)command, NULL};
    const int failed = posix_spawn(&child, "/bin/sh", &files, &attributes, words, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return failed ? -1 : child;
}

/* core.shell(command) -> whether it succeeded, and its output with its messages */
static int shell(lua_State *L)
{
    const char *command = luaL_checkstring(L, 1);
    int input[2], output[2], status = -1;
    if (pipe2(input, O_CLOEXEC) != 0 || pipe2(output, O_CLOEXEC) != 0)
        return luaL_error(L, "cannot open a pipe");
    const pid_t child = spawn(command, input[0], output[1]);
    close(input[0]);
    close(output[1]);
    luaL_Buffer text;
    luaL_buffinit(L, &text);
    char piece[4096];
    for (ssize_t count; (count = read(output[0], piece, sizeof piece)) > 0;)
        luaL_addlstring(&text, piece, (size_t)count);
    luaL_pushresult(&text);
    close(output[0]);
    if (child < 0)
        lua_pushliteral(L, "cannot start /bin/sh");
    else
        waitpid(child, &status, 0);
    close(input[1]);
    lua_pushboolean(L, status == 0);
    lua_insert(L, -2);
    return 2;
}

void bind_shell(lua_State *L)
{
    lua_pushcfunction(L, shell);
    lua_setfield(L, -2, "shell");
}
