# ---- The program

AM_CPPFLAGS = -include config.h -I$(srcdir)/src $(LUA_CFLAGS) $(GSL_CFLAGS) $(FFTW_CFLAGS) $(ARPACK_CFLAGS) \
  $(SUITESPARSE_CFLAGS) $(CMOCKA_CFLAGS)
# None of these hides a NaN. They let sqrt, floor and comparisons be vectorized, and a b + c be fused.
common_flags = -std=c11 $(OPENMP_CFLAGS) -fno-math-errno -fno-trapping-math -ffp-contract=fast -Wall -Wno-psabi
baseline_flags = $(common_flags) -DLAUNCH=launch_baseline
avx2_flags = $(common_flags) -DLAUNCH=launch_avx2 -mavx2 -mfma
avx512_flags = $(common_flags) -DLAUNCH=launch_avx512 -mfma -mavx512f -mavx512vl -mavx512dq -mavx512bw \
  -mprefer-vector-width=512
AM_CFLAGS = $($(lowest_set)_flags)
ARFLAGS = cr
LDADD = libgbh.a $(GSL_LIBS) $(FFTW_LIBS) $(ARPACK_LIBS) $(CMOCKA_LIBS)

# Each folder lists its own files.
include src/base/sources.am
include src/mesh/sources.am
include src/expr/sources.am
include src/linear/sources.am
include src/quadrature/sources.am
include src/fem/sources.am
include src/integrate/sources.am
include src/measure/sources.am
include src/solve/sources.am
include src/spectral/sources.am
include src/io/sources.am
include src/bind/sources.am
include src/formats/sources.am

# libgbh.a is for the lowest instruction set. Each wider one has its own copy of all that knows the width of a
# pack, linked into one object that shows nothing but its launcher.
vector_sources = $(expr_sources) $(linear_sources) $(quadrature_sources) $(fem_sources) $(integrate_sources) \
  $(measure_sources) $(solve_sources) $(spectral_sources) $(io_sources) $(bind_sources)
noinst_LIBRARIES = libgbh.a
libgbh_a_SOURCES = $(base_sources) $(mesh_sources) $(vector_sources)
EXTRA_LIBRARIES = libavx2.a libavx512.a
libavx2_a_SOURCES = $(vector_sources)
libavx2_a_CFLAGS = $(avx2_flags)
libavx512_a_SOURCES = $(vector_sources)
libavx512_a_CFLAGS = $(avx512_flags)

avx2.o avx512.o: %.o: lib%.a
	$(AM_V_GEN)$(CC) -r -nostdlib -Wl,--whole-archive $< -o $@.part && \
	  $(OBJCOPY) --keep-global-symbol=launch_$* $@.part && mv $@.part $@

bin_PROGRAMS = gbh
gbh_SOURCES = src/main.c
directories = -DSOURCE_DIRECTORY='"$(srcdir)"' -DDATA_DIRECTORY='"$(pkgdatadir)"' \
  -DDATA_FROM_PROGRAM="\"$$(realpath -ms --relative-to='$(bindir)' '$(pkgdatadir)')\""
gbh_CFLAGS = $(common_flags) $(directories)
# Lua's modules in C look for a static Lua in the program.
gbh_LDFLAGS = -Wl,--export-dynamic
gbh_LDADD = $(wider_copies) libgbh.a $(GSL_LIBS) $(FFTW_LIBS) $(ARPACK_LIBS) $(LUA_LIBS)
gbh_DEPENDENCIES = $(wider_copies) libgbh.a
$(gbh_OBJECTS): config.status

# The files of the source tree that match some patterns.
matching = $(sort $(patsubst $(srcdir)/%,%,$(wildcard $(addprefix $(srcdir)/,$(1)))))

nobase_dist_pkgdata_DATA = $(call matching,lua/gbh/*.lua lua/gbh/*/*.lua reports/latexmkrc reports/*.tex reports/*.sty \
  reports/*.gp reports/*/*.tex $(foreach kind,lua tsv csv geo msh,cases/*/*.$(kind) cases/*/*/*.$(kind)))
dist_man_MANS = docs/gbh.1
nobase_dist_doc_DATA = README.md COPYING $(call matching,docs/*.md docs/figures/*.png)

# The revision is kept out of the binary, so that a commit does not make stored results stale.
revision = $(shell cd $(srcdir) && { cat .revision || { test -e .git && \
  git -c safe.directory='*' describe --always --dirty; } || echo unknown; } 2>/dev/null)
nodist_pkgdata_DATA = build-info.lua
$(bin_PROGRAMS): | build-info.lua $(formats_PROGRAMS)
build-info.lua: FORCE
	@printf 'return { version = [[%s]], revision = [[%s]], compiler = [[%s]], flags = [[%s]], host = [[%s]], %s }\n' \
	  '$(VERSION)' '$(revision)' "$$($(CC) --version | head -n 1)" "$(CFLAGS) $(OPENMP_CFLAGS)" "$$(uname -m)" \
	  "modules = [[$$(realpath -ms --relative-to='$(pkgdatadir)' '$(formatsdir)')]]" >$@.$$$$; \
	if cmp -s $@.$$$$ $@; then rm $@.$$$$; else mv $@.$$$$ $@; fi

dist-hook:
	echo '$(revision)' >$(distdir)/.revision

uninstall-hook:
	-find '$(DESTDIR)$(pkgdatadir)' '$(DESTDIR)$(formatsdir)' '$(DESTDIR)$(docdir)' -depth -type d -empty -delete

# ---- The paper's report

paper = $(srcdir)/cases/paper
table_cases = ex1-case1 ex1-case2 ex2
pulse_cases = ex3-delta-abs ex3-delta-odd ex3-advection ex3-fitzhugh-nagumo ex3-penalty-2
# `gbh paper` solves the cases on delta itself, since it asks for their counts of Newton steps.
claim_cases = $(filter-out claims/delta-%,$(patsubst $(paper)/%.lua,%,$(wildcard $(paper)/claims/*.lua)))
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

suite: gbh$(EXEEXT)
	./gbh suite --output out $(if $(SOLUTIONS),--solutions '$(SOLUTIONS)')

# The paper's tables, taken further. The rates must hold; the FEniCS values stop at n = 32.
extended: gbh$(EXEEXT)
	./gbh check $(table_cases) --results out/results --dim 2 --n 4,8,16,32,64,128,256,512,1024
	./gbh check $(table_cases) --results out/results --dim 3 --n 4,8,16,32,64

# ---- Tests

if HAVE_CMOCKA
check_PROGRAMS = tests/c/base_test tests/c/mesh_test tests/c/gmsh_test tests/c/fem_test tests/c/linear_test \
  tests/c/newton_test tests/c/solve_test tests/c/bound_test tests/c/convolution_test
endif

paper_tests = \
  cases/paper/ex1-case1.lua cases/paper/ex1-case2.lua cases/paper/ex2.lua cases/paper/ex1-case1-stated.lua \
  cases/paper/ex1-case2-stated.lua cases/paper/ex2-stated.lua cases/paper/ex3-delta-abs.lua \
  cases/paper/ex3-delta-odd.lua cases/paper/ex3-advection.lua cases/paper/ex3-fitzhugh-nagumo.lua \
  cases/paper/ex3-penalty-2.lua
spec_tests = $(specs)
TESTS = $(spec_tests) $(paper_tests) $(benchmark_tests) $(example_tests) $(check_PROGRAMS)
TEST_EXTENSIONS = .lua
LUA_LOG_COMPILER = $(SHELL) $(srcdir)/tests/run.sh
AM_TESTS_ENVIRONMENT = export GBH='$(abs_builddir)/gbh' GBH_SOURCE='$(abs_srcdir)' LUA='$(LUA)' \
  OMP_NUM_THREADS=1 CMOCKA_MESSAGE_OUTPUT=TAP;

# Ends with the paper's tables, as the tests have just computed them.
check-local: check-TESTS
	@if test -z '$(filter-out $(TESTS),$(table_cases:%=cases/paper/%.lua))'; then \
	  ./gbh check $(table_cases) --results out/check --stored; fi

# All of check, and the slow tests too: every accuracy of every known solution, and the whole suite.
check-thorough:
	GBH_THOROUGH=yes $(MAKE) $(AM_MAKEFLAGS) check

lint: all
	LUA='$(LUA)' $(SHELL) $(srcdir)/.ci/lint $(AM_CPPFLAGS) $(CPPFLAGS) -I. $(directories) $(AM_CFLAGS) \
	  $(patsubst -I%,-isystem %,$(ZLIB_CFLAGS) $(HDF5_CFLAGS) $(MATIO_CFLAGS))

FUZZ_SECONDS = 600
fuzzer = clang -std=c11 -D_GNU_SOURCE -g -O1 -I$(srcdir)/src -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
fuzzing = -artifact_prefix=out/fuzz/ -timeout=10 -use_value_profile=1 -max_total_time=$$(($(FUZZ_SECONDS) / 2))
fuzz:
	$(MKDIR_P) out/fuzz/corpus out/fuzz/arrays
	$(fuzzer) $(addprefix $(srcdir)/,tests/fuzz/gmsh_fuzz.c src/base/error.c $(filter %.c,$(mesh_sources))) -lm -o out/fuzz/gmsh
	$(fuzzer) $(addprefix $(srcdir)/,tests/fuzz/npy_fuzz.c src/base/error.c src/io/npy.c) -lm -o out/fuzz/npy
	printf "\223NUMPY\1\0\71\0{'descr': '<f8', 'fortran_order': False, 'shape': (1, 2)}0123456789abcdef" >out/fuzz/arrays/seed
	out/fuzz/gmsh out/fuzz/corpus $(srcdir)/tests/meshes -max_len=8192 $(fuzzing)
	out/fuzz/npy out/fuzz/arrays -max_len=512 $(fuzzing)

# ---- Benchmarks

bench: gbh$(EXEEXT)
	BASE='$(BASE)' $(LUA) $(srcdir)/bench/bench.lua $(abs_srcdir) out/bench $(PARTS)

# ---- Housekeeping

EXTRA_DIST = $(specs) \
  bootstrap .ci .busted .clang-format .clang-tidy .flake8 .luacheckrc .luarc.json \
  $(call matching,peer/*.py peer/*.json bench/*.lua bench/*.geo bench/cases/*.lua tests/*.lua tests/*.py tests/lua/*.lua tests/c/*.h) \
  tests/run.sh tests/slurm.sh $(call matching,tests/fuzz/*.c tests/meshes tests/stored tests/faults tests/tables tests/data)
CLEANFILES = build-info.lua $(EXTRA_LIBRARIES)

clean-local:
	rm -rf out/check

.PHONY: FORCE bench check-thorough extended figures fuzz lint report suite
