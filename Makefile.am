# ---- The program

AM_CPPFLAGS = -include config.h -I$(srcdir)/src $(LUA_CFLAGS) $(GSL_CFLAGS)
# None of these hides a NaN. They let sqrt, floor and comparisons be vectorized, and a b + c be fused.
AM_CFLAGS = -std=c11 $(OPENMP_CFLAGS) -fno-math-errno -fno-trapping-math -ffp-contract=fast -Wall -Wno-psabi
LDADD = libgbh.a $(GSL_LIBS)

noinst_LIBRARIES = libgbh.a
libgbh_a_SOURCES = src/base/error.c src/base/error.h src/base/memory.c src/base/memory.h src/base/parallel.c src/base/parallel.h src/base/phase.c src/base/phase.h src/base/simd.h src/expr/field.c src/expr/field.h src/expr/program.c src/expr/program.h src/fem/boundary.c src/fem/boundary.h src/fem/equation.c src/fem/equation.h src/fem/integrate.c src/fem/integrate.h src/fem/model.h src/fem/norms.c src/fem/norms.h src/fem/pattern.c src/fem/pattern.h src/fem/quadrature.c src/fem/quadrature.h src/fem/sides.c src/fem/sides.h src/fem/space.c src/fem/space.h src/io/picture.c src/io/picture.h src/io/vtu.c src/io/vtu.h src/linear/aggregate.c src/linear/aggregate.h src/linear/direct.c src/linear/direct.h src/linear/galerkin.c src/linear/linear.c src/linear/linear.h src/linear/multigrid.c src/linear/multigrid.h src/linear/smoother.c src/linear/smoother.h src/linear/sparse.c src/linear/sparse.h src/linear/vector.c src/linear/vector.h src/mesh/box.c src/mesh/build.c src/mesh/check.c src/mesh/draft.h src/mesh/gmsh.c src/mesh/gmsh.h src/mesh/locate.c src/mesh/locate.h src/mesh/mesh.c src/mesh/mesh.h src/mesh/order.c src/mesh/read.c src/mesh/refine.c src/mesh/scan.c src/mesh/scan.h src/mesh/table.c src/mesh/table.h src/solve/continuation.c src/solve/continuation.h src/solve/newton.c src/solve/newton.h src/solve/run.c src/solve/run.h src/solve/stepping.c src/solve/stepping.h src/solve/threshold.c src/solve/threshold.h 

bin_PROGRAMS = gbh
gbh_SOURCES = src/main.c src/bind/bind.c src/bind/bind.h src/bind/field.c src/bind/launch.c src/bind/launch.h src/bind/mesh.c src/bind/run.c src/bind/system.c 
gbh_CPPFLAGS = $(AM_CPPFLAGS) -DSOURCE_DIRECTORY='"$(srcdir)"' -DDATA_DIRECTORY='"$(pkgdatadir)"'
gbh_LDADD = $(LDADD) $(LUA_LIBS)
EXTRA_gbh_DEPENDENCIES =

nodist_pkgdata_DATA = build-info.lua
build-info.lua: Makefile
	echo 'return { version = "$(VERSION)", revision = "x", compiler="gcc", flags="-O2" }' > $@
