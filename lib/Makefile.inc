# In the order in which they are compiled, as one program.
KERNEL_FILES = \
	kernels/shared.h kernels/team.cl kernels/geometry.cl kernels/input.cl kernels/weights.cl \
	kernels/pool.cl kernels/sample.cl kernels/screen.cl kernels/ballot.cl kernels/clump.cl \
	kernels/vote.cl kernels/peaks.cl kernels/angle.cl kernels/polish.cl kernels/anchor.cl \
	kernels/rank.cl kernels/judge.cl kernels/refit.cl
EXTRA_DIST += $(KERNEL_FILES)
CLEANFILES += lib/kernel_files.c

lib/kernel_files.c: $(KERNEL_FILES) build-aux/embed-kernels
	$(AM_V_GEN)$(MKDIR_P) lib && \
	$(SHELL) $(srcdir)/build-aux/embed-kernels $(srcdir) $(KERNEL_FILES) >$@.tmp && mv $@.tmp $@

# The self-test and the tests link this one, to reach the stages.
noinst_LTLIBRARIES = lib/libcore.la
lib_libcore_la_SOURCES = \
	lib/base/algebra.h lib/base/counts.h lib/base/fault.c lib/base/fault.h lib/base/sized.c \
	lib/base/sized.h lib/context.c lib/context.h lib/device/device.h lib/device/kernels.def \
	lib/device/opencl/buffer.c lib/device/opencl/choose.c lib/device/opencl/launch.c \
	lib/device/opencl/open.c lib/device/opencl/program.c lib/estimate.c lib/input/buffers.c \
	lib/input/host.c lib/input/input.c lib/input/input.h lib/input/problem.c lib/input/problem.h \
	lib/picture.c lib/picture.h lib/refit/fit.c lib/refit/fit.h lib/refit/refit.c \
	lib/refit/refit.h lib/search/schedule.c lib/search/schedule.h lib/search/search.c \
	lib/search/search.h lib/search/verdict.c lib/search/verdict.h lib/stages/anchor.c \
	lib/stages/angle.c lib/stages/candidates.h lib/stages/judge.c lib/stages/peaks.c \
	lib/stages/polish.c lib/stages/rank.c lib/stages/sample.c lib/stages/sample.h \
	lib/stages/vote.c lib/stages/vote.h lib/stages/weights.c lib/stages/weights.h \
	lib/stages/workspace.c lib/stages/workspace.h
nodist_lib_libcore_la_SOURCES = lib/kernel_files.c
lib_libcore_la_LIBADD = $(OPENCL_LIBS) $(LIBM)

lib_LTLIBRARIES = libaoresp.la
libaoresp_la_SOURCES =
libaoresp_la_LIBADD = lib/libcore.la
libaoresp_la_LDFLAGS = -version-info $(LIBRARY_VERSION) -no-undefined

include_HEADERS = include/aoresp.h include/aoresp_cl.h
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = aoresp.pc
