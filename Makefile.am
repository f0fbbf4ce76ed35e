# ---- The program

AM_CPPFLAGS = -include config.h -I$(srcdir)/src $(LUA_CFLAGS) $(GSL_CFLAGS) $(CMOCKA_CFLAGS)
# None of these hides a NaN. They let sqrt, floor and comparisons be vectorized, and a b + c be fused.
AM_CFLAGS = -std=c11 $(OPENMP_CFLAGS) -fno-math-errno -fno-trapping-math -ffp-contract=fast -Wall -Wno-psabi
ARFLAGS = cr
LDADD = libgbh.a $(GSL_LIBS)

mesh_sources = \
  src/mesh/box.c src/mesh/build.c src/mesh/check.c src/mesh/draft.h src/mesh/gmsh.c src/mesh/gmsh.h \
  src/mesh/locate.c src/mesh/locate.h src/mesh/mesh.c src/mesh/mesh.h src/mesh/order.c src/mesh/read.c \
  src/mesh/refine.c src/mesh/scan.c src/mesh/scan.h src/mesh/table.c src/mesh/table.h

noinst_LIBRARIES = libgbh.a
libgbh_a_SOURCES = $(mesh_sources) \
  src/base/error.c src/base/error.h src/base/memory.c src/base/memory.h src/base/parallel.c src/base/parallel.h \
  src/base/phase.c src/base/phase.h src/base/simd.h \
  src/expr/field.c src/expr/field.h src/expr/program.c src/expr/program.h \
  src/linear/aggregate.c src/linear/aggregate.h src/linear/direct.c src/linear/direct.h src/linear/galerkin.c \
  src/linear/linear.c src/linear/linear.h src/linear/multigrid.c src/linear/multigrid.h src/linear/smoother.c \
  src/linear/smoother.h src/linear/sparse.c src/linear/sparse.h src/linear/vector.c src/linear/vector.h \
  src/fem/boundary.c src/fem/boundary.h src/fem/equation.c src/fem/equation.h src/fem/integrate.c \
  src/fem/integrate.h src/fem/model.h src/fem/norms.c src/fem/norms.h src/fem/pattern.c src/fem/pattern.h \
  src/fem/quadrature.c src/fem/quadrature.h src/fem/sides.c src/fem/sides.h src/fem/space.c src/fem/space.h \
  src/solve/continuation.c src/solve/continuation.h src/solve/newton.c src/solve/newton.h src/solve/run.c \
  src/solve/run.h src/solve/stepping.c src/solve/stepping.h src/solve/threshold.c src/solve/threshold.h \
  src/io/picture.c src/io/picture.h src/io/vtu.c src/io/vtu.h

bin_PROGRAMS = gbh
gbh_SOURCES = src/main.c \
  src/bind/bind.c src/bind/bind.h src/bind/field.c src/bind/launch.c src/bind/launch.h src/bind/mesh.c \
  src/bind/run.c src/bind/system.c
gbh_CPPFLAGS = $(AM_CPPFLAGS) -DSOURCE_DIRECTORY='"$(srcdir)"' -DDATA_DIRECTORY='"$(pkgdatadir)"'
gbh_LDADD = $(LDADD) $(LUA_LIBS)

example_tests = \
  cases/examples/hole.lua cases/examples/l-shape.lua cases/examples/minimal.lua \
  cases/examples/mixed-boundaries.lua cases/examples/own-table.lua cases/examples/starter.lua \
  cases/examples/steep-layer.lua cases/examples/sweep.lua cases/examples/travelling-wave.lua
nobase_dist_pkgdata_DATA = $(example_tests) \
  lua/gbh/arguments.lua lua/gbh/audit.lua lua/gbh/build.lua lua/gbh/cells.lua lua/gbh/cli.lua lua/gbh/columns.lua \
  lua/gbh/console.lua lua/gbh/delimited.lua lua/gbh/encoding.lua lua/gbh/expectations.lua lua/gbh/export.lua \
  lua/gbh/fail.lua lua/gbh/files.lua lua/gbh/judge.lua lua/gbh/layout.lua lua/gbh/messages.lua lua/gbh/numeral.lua \
  lua/gbh/list.lua lua/gbh/published.lua lua/gbh/rates.lua lua/gbh/reference.lua lua/gbh/sheet.lua lua/gbh/starter.lua \
  lua/gbh/store.lua lua/gbh/study.lua lua/gbh/suggest.lua lua/gbh/types.lua lua/gbh/verdict.lua \
  lua/gbh/case/kinds.lua lua/gbh/case/load.lua lua/gbh/case/sandbox.lua lua/gbh/case/schema.lua \
  lua/gbh/expr/compile.lua lua/gbh/expr/jet.lua lua/gbh/expr/kinks.lua lua/gbh/expr/mathematics.lua \
  lua/gbh/expr/record.lua lua/gbh/expr/symbol.lua lua/gbh/report/audit.lua lua/gbh/report/case.lua \
  lua/gbh/report/claims.lua lua/gbh/report/columns.lua lua/gbh/report/document.lua lua/gbh/report/evidence.lua \
  lua/gbh/report/figures.lua lua/gbh/report/formula.lua lua/gbh/report/gnuplot.lua \
  lua/gbh/report/mathematics.lua lua/gbh/report/names.lua lua/gbh/report/number.lua lua/gbh/report/page.lua \
  lua/gbh/report/paper.lua lua/gbh/report/peer.lua lua/gbh/report/picture.lua lua/gbh/report/plot.lua \
  lua/gbh/report/spirals.lua lua/gbh/report/tables.lua lua/gbh/report/tabular.lua lua/gbh/report/template.lua \
  lua/gbh/report/text.lua lua/gbh/report/tools.lua lua/gbh/solve/datum.lua lua/gbh/solve/domain.lua \
  lua/gbh/solve/fields.lua lua/gbh/solve/march.lua lua/gbh/solve/problem.lua lua/gbh/solve/run.lua \
  reports/gbh.sty reports/latexmkrc reports/provenance.tex reports/style.gp reports/verdicts.tex \
  reports/case/problem.tex reports/case/report.tex reports/case/results.tex reports/case/summary.tex \
  reports/case/sweep.tex reports/paper/claims.tex reports/paper/closing.tex reports/paper/evidence.tex \
  reports/paper/methods.tex reports/paper/misprints.tex reports/paper/peer.tex reports/paper/report.tex \
  reports/paper/result.tex reports/paper/spirals.tex reports/paper/tables.tex \
  cases/paper/ex1-case1-stated.lua cases/paper/ex1-case1.lua cases/paper/ex1-case1.tsv \
  cases/paper/ex1-case2-stated.lua cases/paper/ex1-case2.lua cases/paper/ex1-case2.tsv cases/paper/ex2-stated.lua \
  cases/paper/ex2.lua cases/paper/ex2.tsv cases/paper/ex3-advection.lua cases/paper/ex3-delta-abs.lua \
  cases/paper/ex3-delta-odd.lua cases/paper/ex3-fitzhugh-nagumo.lua cases/paper/ex3-penalty-2.lua \
  cases/paper/nerve-pulse.lua \
  cases/paper/claims/delta-case1.lua cases/paper/claims/delta-case2.lua cases/paper/claims/delta-strong.lua \
  cases/paper/claims/threshold.lua cases/paper/reference/fenics-inferred.tsv \
  cases/paper/reference/fenics-spiral.tsv cases/paper/reference/fenics-stated.tsv \
  cases/examples/hole.geo cases/examples/hole.msh cases/examples/l-shape.geo cases/examples/l-shape.msh \
  cases/examples/own-table.csv
dist_man_MANS = docs/gbh.1
nobase_dist_doc_DATA = README.md COPYING \
  docs/architecture.md docs/cases.md docs/checking.md docs/commands.md docs/limits.md docs/meshes.md \
  docs/methods.md docs/output.md docs/performance.md docs/reference-values.md docs/reports.md docs/tutorial.md \
  docs/figures/convergence.png docs/figures/spirals.png

# The revision is kept out of the binary, so that a commit does not make stored results stale.
revision = $(shell cd $(srcdir) && { cat .revision || { test -e .git && \
  git -c safe.directory='*' describe --always --dirty; } || echo unknown; } 2>/dev/null)
nodist_pkgdata_DATA = build-info.lua
$(bin_PROGRAMS): | build-info.lua
build-info.lua: FORCE
	@printf 'return { version = [[%s]], revision = [[%s]], compiler = [[%s]], flags = [[%s]], host = [[%s]] }\n' \
	  '$(VERSION)' '$(revision)' "$$($(CC) --version | head -n 1)" "$(CFLAGS) $(OPENMP_CFLAGS)" "$$(uname -m)" >$@.$$$$; \
	if cmp -s $@.$$$$ $@; then rm $@.$$$$; else mv $@.$$$$ $@; fi

dist-hook:
	echo '$(revision)' >$(distdir)/.revision

uninstall-hook:
	-find '$(DESTDIR)$(pkgdatadir)' '$(DESTDIR)$(docdir)' -depth -type d -empty -delete

# ---- The paper's report

paper = $(srcdir)/cases/paper
table_cases = ex1-case1 ex1-case2 ex2
pulse_cases = ex3-delta-abs ex3-delta-odd ex3-advection ex3-fitzhugh-nagumo ex3-penalty-2
claim_cases = $(patsubst $(paper)/%.lua,%,$(wildcard $(paper)/claims/*.lua))
paper_results = $(patsubst %,out/results/%.txt,$(pulse_cases) $(table_cases) $(table_cases:=-stated) $(claim_cases))

# Under make -j the cases share the cores; otherwise each takes them all.
threads = $(if $(findstring -j,$(MAKEFLAGS)),--threads 1)

# make decides what to look at. gbh then solves only the runs whose case or solver has really changed.
out/results/%.txt: $(paper)/%.lua $(wildcard $(paper)/*.lua $(srcdir)/lua/gbh/*/*.lua) gbh$(EXEEXT)
	@$(MKDIR_P) $(@D)
	$(AM_V_GEN)./gbh run $< --results out/results $(threads) >$@.part 2>$@.log || { cat $@.log; exit 1; }
	@mv $@.part $@

report: $(paper_results)
	@./gbh paper --results out/results --output out

figures: report
	for image in out/paper/readme-*.png; do cp $$image $(srcdir)/docs/figures/$${image##*/readme-}; done

# The paper's tables, taken further. The rates must hold; the FEniCS values stop at n = 32.
extended: gbh$(EXEEXT)
	./gbh check $(table_cases) --results out/results --dim 2 --n 4,8,16,32,64,128,256,512,1024
	./gbh check $(table_cases) --results out/results --dim 3 --n 4,8,16,32,64

# ---- Tests

if HAVE_CMOCKA
check_PROGRAMS = tests/c/mesh_test tests/c/gmsh_test tests/c/fem_test tests/c/linear_test
endif
tests_c_mesh_test_LDADD = $(LDADD) $(CMOCKA_LIBS)
tests_c_gmsh_test_LDADD = $(LDADD) $(CMOCKA_LIBS)
tests_c_fem_test_LDADD = $(LDADD) $(CMOCKA_LIBS)
tests_c_linear_test_LDADD = $(LDADD) $(CMOCKA_LIBS)

paper_tests = \
  cases/paper/ex1-case1.lua cases/paper/ex1-case2.lua cases/paper/ex2.lua cases/paper/ex1-case1-stated.lua \
  cases/paper/ex1-case2-stated.lua cases/paper/ex2-stated.lua cases/paper/ex3-delta-abs.lua \
  cases/paper/ex3-delta-odd.lua cases/paper/ex3-advection.lua cases/paper/ex3-fitzhugh-nagumo.lua \
  cases/paper/ex3-penalty-2.lua
specs = \
  tests/cli/paper_report_spec.lua tests/cli/report_spec.lua tests/cli/boundaries_spec.lua tests/cli/check_spec.lua \
  tests/cli/convergence_spec.lua tests/cli/files_spec.lua tests/cli/functions_spec.lua tests/cli/input_spec.lua \
  tests/cli/docs_spec.lua tests/cli/install_spec.lua tests/cli/time_spec.lua \
  tests/lua/console_spec.lua tests/lua/encoding_spec.lua tests/lua/export_spec.lua tests/lua/judge_spec.lua \
  tests/lua/published_spec.lua tests/lua/report_formula_spec.lua tests/lua/report_numbers_spec.lua \
  tests/lua/report_text_spec.lua tests/lua/verdict_spec.lua
spec_tests = $(specs)
TESTS = $(spec_tests) $(paper_tests) $(example_tests) $(check_PROGRAMS)
TEST_EXTENSIONS = .lua
LUA_LOG_COMPILER = $(SHELL) $(srcdir)/tests/run.sh
AM_TESTS_ENVIRONMENT = export GBH='$(abs_builddir)/gbh' GBH_SOURCE='$(abs_srcdir)' LUA='$(LUA)' \
  OMP_NUM_THREADS=1 CMOCKA_MESSAGE_OUTPUT=TAP;

# Ends with the paper's tables, as the tests have just computed them.
check-local: check-TESTS
	@if test -z '$(filter-out $(TESTS),$(table_cases:%=cases/paper/%.lua))'; then \
	  ./gbh check $(table_cases) --results out/check --stored; fi

lint: all
	$(SHELL) $(srcdir)/.ci/lint $(AM_CPPFLAGS) $(CPPFLAGS) -I. -DSOURCE_DIRECTORY='""' -DDATA_DIRECTORY='""' $(AM_CFLAGS)

FUZZ_SECONDS = 600
fuzz:
	$(MKDIR_P) out/fuzz/corpus
	clang -std=c11 -D_GNU_SOURCE -g -O1 -I$(srcdir)/src -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
	  $(addprefix $(srcdir)/,tests/fuzz/gmsh_fuzz.c src/base/error.c $(filter %.c,$(mesh_sources))) -lm -o out/fuzz/gmsh
	out/fuzz/gmsh out/fuzz/corpus $(srcdir)/tests/meshes -artifact_prefix=out/fuzz/ -max_len=8192 -timeout=10 \
	  -use_value_profile=1 -max_total_time=$(FUZZ_SECONDS)

# ---- Benchmarks

EXTRA_PROGRAMS = bench/bandwidth
bench_bandwidth_SOURCES = bench/bandwidth.c

bench: gbh$(EXEEXT) bench/bandwidth$(EXEEXT)
	$(LUA) $(srcdir)/bench/bench.lua $(abs_srcdir) out/bench

# ---- Housekeeping

EXTRA_DIST = $(specs) \
  bootstrap .ci .busted .clang-format .clang-tidy .flake8 .luacheckrc bench/bench.lua bench/cube.geo \
  peer/fenics_gbh.py peer/spiral.py peer/tables.py peer/timing.py \
  tests/run.sh tests/support.lua tests/lua/studies.lua tests/fuzz/gmsh_fuzz.c tests/meshes tests/stored
CLEANFILES = build-info.lua $(EXTRA_PROGRAMS)

clean-local:
	rm -rf out/check

.PHONY: FORCE bench extended figures fuzz lint report
