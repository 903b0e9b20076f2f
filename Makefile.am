ACLOCAL_AMFLAGS = -I m4
AM_CPPFLAGS = -I$(srcdir)/include -I$(srcdir)/lib -I$(srcdir)/kernels \
	-DCL_TARGET_OPENCL_VERSION=120 $(OPENCL_CFLAGS)
AM_CFLAGS = $(STRICT_CFLAGS) $(WERROR)
AM_DISTCHECK_CONFIGURE_FLAGS = --enable-werror

dist_doc_DATA = README.md NEWS
manualdir = $(docdir)/docs
dist_manual_DATA = docs/c-interface.md docs/command.md docs/development.md docs/devices.md \
	docs/files.md docs/method.md docs/noise-bound.md docs/performance.md docs/python.md \
	docs/recipes.md docs/race.png docs/scans.png docs/votes.png

EXTRA_DIST = \
	bootstrap build-aux/call-kernels build-aux/embed-kernels build-aux/inline-kernels \
	build-aux/kernel-files examples/CMakeLists.txt examples/eigen_points.cpp \
	examples/register_scans.c \
	python/loader.c python/make-wheel python/pyproject.toml python/requirements-dev.txt \
	python/setup.py python/aoresp/py.typed python/aoresp/__init__.py python/aoresp/_align.py \
	python/aoresp/_arrays.py \
	python/aoresp/_batch.py python/aoresp/_context.py python/aoresp/_errors.py \
	python/aoresp/_estimate.py python/aoresp/_many.py python/aoresp/_native.py \
	python/aoresp/_options.py python/aoresp/_progress.py python/aoresp/_reading.py \
	python/aoresp/_register.py python/aoresp/_result.py python/aoresp/_scan.py \
	python/examples/register_clouds.py \
	python/tests/installed.py python/tests/scenes.py python/tests/test_align.py \
	python/tests/test_arrays.py \
	python/tests/test_estimate.py python/tests/test_many.py python/tests/test_noise.py \
	python/tests/test_processes.py python/tests/test_register.py \
	tools/race/early_ransac.c tools/race/opengv_peer.cpp tools/race/peers.py tools/race/race.py \
	tools/race/ransac_parts.h tools/race/scans.py tools/race/tuned_ransac.c
CLEANFILES =

include lib/Makefile.inc
if TOOLS
include tools/Makefile.inc
endif
include tests/Makefile.inc
