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
	lib/algebra.h lib/anchor.c lib/angle.c lib/candidates.h lib/context.c lib/context.h \
	lib/estimate.c lib/fault.c lib/fault.h lib/fit.c lib/fit.h lib/input.c lib/input.h \
	lib/input_device.c lib/input_host.c lib/judge.c lib/peaks.c lib/picture.c lib/picture.h \
	lib/polish.c lib/problem.c lib/problem.h lib/rank.c lib/refit.c lib/refit.h lib/sample.c \
	lib/sample.h lib/schedule.c lib/schedule.h lib/search.c lib/search.h lib/sized.c \
	lib/sized.h lib/verdict.c lib/verdict.h lib/vote.c lib/vote.h lib/weights.c lib/weights.h \
	lib/workspace.c lib/workspace.h lib/opencl/buffer.c lib/opencl/choose.c \
	lib/opencl/device.c lib/opencl/device.h lib/opencl/launch.c lib/opencl/program.c
nodist_lib_libcore_la_SOURCES = lib/kernel_files.c
lib_libcore_la_LIBADD = $(OPENCL_LIBS) $(LIBM)

lib_LTLIBRARIES = libaoresp.la
libaoresp_la_SOURCES =
libaoresp_la_LIBADD = lib/libcore.la
libaoresp_la_LDFLAGS = -version-info $(LIBRARY_VERSION) -no-undefined

include_HEADERS = include/aoresp.h include/aoresp_cl.h
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = aoresp.pc
