/* Starts Lua and runs the command line. */
#ifndef GBH_LAUNCH_H
#define GBH_LAUNCH_H

/* `root` holds lua/, reports/ and cases/; `info` is the build's description. Returns the exit status. */
int launch(const char *root, const char *info, int argc, char *const *argv);

#endif
