AC_INIT([gbh], [1.0.0])
AC_CONFIG_SRCDIR([src/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

: "${CFLAGS=-O2 -g}"
AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AM_PROG_AR
AC_PROG_RANLIB

AC_DEFUN([GBH_MISSING], [AC_MSG_ERROR([$1 is missing: install the Debian package $2, or run ./bootstrap])])

# Tests for NaN, bounds and compensated sums rest on IEEE arithmetic. In LDFLAGS, some of these flush small numbers to 0.
for flag in $CC $CPPFLAGS $CFLAGS $LDFLAGS; do
  AS_CASE([$flag], [-Ofast|-ffast-math|-ffinite-math-only|-funsafe-math-optimizations|-fassociative-math|\
    -freciprocal-math|-fno-signed-zeros|-fno-honor-nans|-fno-honor-infinities|-fapprox-func|-ffp-model=fast|\
    -ffp-model=aggressive|-mdaz-ftz|-fsingle-precision-constant],
    [AC_MSG_ERROR([$flag gives up the IEEE arithmetic that gbh's digits rest on: leave it out])])
done

# GBH_AGREE(what they must be, flags, libraries, header, statements that return 0 if they are, remedy)
AC_DEFUN([GBH_AGREE], [
  AC_MSG_CHECKING([that the headers and the library are $1])
  users_CPPFLAGS=$CPPFLAGS found_LIBS=$LIBS
  CPPFLAGS="$2 $CPPFLAGS" LIBS="$3 $LIBS"
  AC_RUN_IFELSE([AC_LANG_PROGRAM([#include <$4>], [$5])], [AC_MSG_RESULT([yes])],
    [AC_MSG_RESULT([no]); AC_MSG_ERROR([the headers and the library are not $1, or it cannot be loaded: $6])],
    [AC_MSG_RESULT([unknown when cross-compiling])])
  CPPFLAGS=$users_CPPFLAGS LIBS=$found_LIBS])

AC_OPENMP
AS_IF([test "$ac_cv_prog_c_openmp" = unsupported], [GBH_MISSING([A compiler with OpenMP], [gcc])])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"], [GBH_MISSING([pkg-config], [pkg-config])])
PKG_CHECK_MODULES([LUA], [lua5.4], [],
  [PKG_CHECK_MODULES([LUA], [lua >= 5.4 lua < 5.5], [], [GBH_MISSING([Lua 5.4], [liblua5.4-dev])])])
PKG_CHECK_MODULES([GSL], [gsl >= 2.4], [], [GBH_MISSING([GSL], [libgsl-dev])])
PKG_CHECK_MODULES([FFTW], [fftw3 >= 3.3], [], [GBH_MISSING([FFTW], [libfftw3-dev])])
PKG_CHECK_MODULES([ARPACK], [arpack >= 3.6], [], [GBH_MISSING([ARPACK], [libarpack2-dev])])
AC_ARG_VAR([SUITESPARSE_CFLAGS], [C compiler flags that find umfpack.h])
AS_IF([test -d /usr/include/suitesparse], [: "${SUITESPARSE_CFLAGS=-isystem /usr/include/suitesparse}"])
users_CPPFLAGS=$CPPFLAGS
CPPFLAGS="$CPPFLAGS $SUITESPARSE_CFLAGS"
AC_CHECK_HEADER([umfpack.h], [], [GBH_MISSING([UMFPACK], [libsuitesparse-dev])])
CPPFLAGS=$users_CPPFLAGS
AC_SEARCH_LIBS([umfpack_dl_numeric], [umfpack], [], [GBH_MISSING([UMFPACK], [libsuitesparse-dev])])
AC_SEARCH_LIBS([klu_l_refactor], [klu], [], [GBH_MISSING([KLU], [libsuitesparse-dev])])
AC_SEARCH_LIBS([cos], [m])
GBH_AGREE([both of Lua 5.4], [$LUA_CFLAGS], [$LUA_LIBS], [lauxlib.h],
  [[lua_State *L = luaL_newstate();
    luaL_checkversion(L);
    lua_close(L);
    return LUA_VERSION_NUM != 504;]],
  [see LUA_CFLAGS and LUA_LIBS])
GBH_AGREE([of one version of SuiteSparse], [$SUITESPARSE_CFLAGS], [-lsuitesparseconfig], [umfpack.h],
  [[int v[3];
    SuiteSparse_version(v);
    return v[0] != SUITESPARSE_MAIN_VERSION || v[1] != SUITESPARSE_SUB_VERSION || v[2] != SUITESPARSE_SUBSUB_VERSION;]],
  [make SUITESPARSE_CFLAGS and LDFLAGS name the same installation])

AC_PATH_PROGS([LUA], [lua5.4 lua54 lua])
AS_IF([test -z "$LUA"], [GBH_MISSING([The Lua interpreter], [lua5.4])])
AS_IF([test "$("$LUA" -E -e 'io.write(_VERSION)' 2>/dev/null)" != "Lua 5.4"],
  [AC_MSG_ERROR([$LUA is not Lua 5.4: install the Debian package lua5.4, or give its path as LUA=])])

AC_ARG_WITH([lua-modules], [AS_HELP_STRING([--with-lua-modules=DIR],
  [look for argparse, dkjson and lfs first in DIR, which may be a LuaRocks tree])])
AS_CASE([${with_lua_modules-no}], [no], [lua_path= lua_cpath=],
  [*[[\;\?\"\\]]*|[[!/]]*|""],
  [AC_MSG_ERROR([--with-lua-modules takes an absolute path, without a semicolon, question mark, quote or backslash])],
  [lua_path="$with_lua_modules/share/lua/5.4/?.lua;$with_lua_modules/?.lua;"
   lua_cpath="$with_lua_modules/lib/lua/5.4/?.so;$with_lua_modules/lib64/lua/5.4/?.so;$with_lua_modules/?.so;"])
AC_DEFINE_UNQUOTED([MODULES_PATH], ["$lua_path"], [What to put before Lua's package.path.])
AC_DEFINE_UNQUOTED([MODULES_CPATH], ["$lua_cpath"], [What to put before Lua's package.cpath.])
AC_DEFUN([GBH_LUA_MODULE], [
  AC_MSG_CHECKING([for the Lua module $1])
  AS_IF([path=$lua_path cpath=$lua_cpath "$LUA" -E -e 'package.path = os.getenv("path") .. package.path
      package.cpath = os.getenv("cpath") .. package.cpath; require("$1")' 2>/dev/null],
    [AC_MSG_RESULT([yes])],
    [AC_MSG_RESULT([no]); GBH_MISSING([The Lua module $1], [$2, give its place with --with-lua-modules])])])
GBH_LUA_MODULE([argparse], [lua-argparse])
GBH_LUA_MODULE([dkjson], [lua-dkjson])
GBH_LUA_MODULE([lfs], [lua-filesystem])

# The numerical code is compiled for each instruction set, so one binary suits every machine of its kind.
AC_ARG_WITH([instruction-sets], [AS_HELP_STRING([--with-instruction-sets=LIST],
  [compile for some of baseline,avx2,avx512 @<:@default: all on x86-64, else baseline@:>@])], [],
  [AC_CHECK_DECL([__x86_64__], [with_instruction_sets=baseline,avx2,avx512], [with_instruction_sets=baseline])])
for name in $(echo "${with_instruction_sets:-,,}" | sed 's/^,*$/nothing/; s/,/ /g'); do
  AS_CASE([$name], [baseline], [], [avx2|avx512],
    [AC_CHECK_DECL([__x86_64__], [], [AC_MSG_ERROR([$name is an instruction set of x86-64 only])])],
    [AC_MSG_ERROR([--with-instruction-sets takes a list of baseline, avx2 and avx512, not $name])])
done
m4_foreach_w([SET], [baseline avx2 avx512], [AS_CASE([,$with_instruction_sets,], [*[[,\ ]]SET[[,\ ]]*], [
  AC_DEFINE([WITH_]SET, [1], [Define to compile for the instruction set ]SET[.])
  AS_IF([test -z "$lowest_set"], [lowest_set=SET], [wider_copies="$wider_copies SET.o"])])
])
AC_SUBST([lowest_set])
AC_SUBST([wider_copies])
AC_CHECK_TOOL([OBJCOPY], [objcopy])
AS_IF([test -n "$wider_copies"], [
  AS_IF([test -z "$OBJCOPY"], [GBH_MISSING([objcopy], [binutils])])
  AS_CASE([$CFLAGS], [*-flto*], [CFLAGS="$CFLAGS -fno-lto"])]) # objcopy needs machine code
AC_CHECK_LIB([mvec], [_ZGVdN4v_tanh])

# GBH_FORMAT(NAME, name for pkg-config, Debian package, the files that need it)
AC_DEFUN([GBH_FORMAT], [
  AC_ARG_WITH([$2], [AS_HELP_STRING([--without-$2], [do not read or write $4])])
  AS_IF([test "$with_$2" != no], [PKG_CHECK_MODULES([$1], [$2], [with_$2=found], [
    AS_IF([test "$with_$2" = yes], [GBH_MISSING([$2], [$3])])
    AC_MSG_WARN([$2 is missing, so gbh will not read or write $4: install $3])])])
  AM_CONDITIONAL([HAVE_$1], [test "$with_$2" = found])])
GBH_FORMAT([ZLIB], [zlib], [zlib1g-dev], [.npz files])
GBH_FORMAT([HDF5], [hdf5], [libhdf5-dev], [HDF5 files])
GBH_FORMAT([MATIO], [matio], [libmatio-dev], [.mat files])

PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes],
  [AC_MSG_WARN([cmocka is missing, so make check skips the C tests: install libcmocka-dev])])
AM_CONDITIONAL([HAVE_CMOCKA], [test "$have_cmocka" = yes])

# Make expands these. Automake would take each of their words for a test, so they are not in Makefile.am.
AC_SUBST([example_tests], ['$(call matching,cases/examples/*.lua)'])
AC_SUBST([benchmark_tests], ['$(call matching,cases/peer/*.lua cases/suite/*.lua)'])
AC_SUBST([specs], ['$(call matching,tests/cli/*_spec.lua tests/lua/*_spec.lua tests/lua/*/*_spec.lua)'])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
