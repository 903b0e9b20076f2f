EXTRA_DIST += tests/command.sh tests/exported-symbols tests/fuzz/fuzz_reader.c tests/fuzz/run \
	tests/install.sh tests/laz.py tests/leaks.supp tests/recipes.py tests/symbols.sh
TESTS = tests/symbols.sh

# PoCL's handler of SIGFPE would hide an integer division by zero in the host too. Its cache goes in
# the build tree, which is writable where a home folder may not be. Its compiler replaces the signal
# stack, which ASan would then try to free. And clang 14's leak check crashes if it tracks a loaded
# library's thread-local block that happens to start 16 bytes into a page.
AM_TESTS_ENVIRONMENT = POCL_SIGFPE_HANDLER=0; : "$${POCL_CACHE_DIR=$(abs_builddir)/tests/kernel-cache}"; \
	LSAN_OPTIONS=suppressions=$(abs_srcdir)/tests/leaks.supp:print_suppressions=0; \
	ASAN_OPTIONS=use_sigaltstack=0:intercept_tls_get_addr=0; \
	export POCL_SIGFPE_HANDLER POCL_CACHE_DIR LSAN_OPTIONS ASAN_OPTIONS;

clean-local:
	rm -rf tests/kernel-cache

if HAVE_CHECK
check_LTLIBRARIES = tests/libsupport.la
tests_libsupport_la_SOURCES = tests/doubles.c tests/doubles.h tests/rooms.c tests/rooms.h \
	tests/support.c tests/support.h
tests_libsupport_la_LIBADD = tools/libtools.la $(CHECK_LIBS)
LDADD = tests/libsupport.la $(LASZIP_LDFLAGS)

check_PROGRAMS = tests/test_abi tests/test_readers tests/test_kernels tests/test_geometry \
	tests/test_laws tests/test_models tests/test_verdict tests/test_refusals tests/test_memory \
	tests/test_driver tests/test_route tests/test_kinds tests/test_field tests/test_scans \
	tests/test_many tests/test_faint tests/test_threads tests/test_watch tests/test_noise \
	tests/test_fits tests/test_clouds tests/test_finish tests/test_prepared tests/test_tables \
	tests/test_formats tests/test_site tests/test_instruments
tests_test_memory_LDADD = $(LDADD) -lpthread
tests_test_prepared_LDADD = $(LDADD) -lpthread
tests_test_driver_SOURCES = tests/test_driver.c tests/spy.c tests/spy.h
tests_test_driver_LDADD = $(LDADD) -ldl
tests_test_route_SOURCES = tests/test_route.c tests/spy.c tests/spy.h
tests_test_route_LDADD = $(LDADD) -ldl
TESTS += $(check_PROGRAMS) tests/command.sh
else
if TOOLS
check-local:
	@echo 'The tests need Check: install it (Debian: check), and configure again.' >&2; false
endif
endif
