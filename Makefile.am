ACLOCAL_AMFLAGS = -I m4
AM_CPPFLAGS = -I$(srcdir)/include -I$(srcdir)/lib -I$(srcdir)/kernels \
	-DCL_TARGET_OPENCL_VERSION=120 $(OPENCL_CFLAGS)
AM_CFLAGS = $(STRICT_CFLAGS)
AM_DISTCHECK_CONFIGURE_FLAGS = --enable-werror

EXTRA_DIST = build-aux/embed-kernels
CLEANFILES =

include lib/Makefile.inc
if TOOLS
include tools/Makefile.inc
endif
include tests/Makefile.inc
