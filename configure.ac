AC_PREREQ([2.69])
AC_INIT([libaoresp], [1.3.0])
AC_CONFIG_SRCDIR([include/aoresp.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([m4])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects -Wall -Werror])
AM_SILENT_RULES([yes])

# libtool's current:revision:age. A release that changes only the code adds 1 to revision. One that
# adds to the interface adds 1 to current and to age, and sets revision to 0. Nothing is ever taken
# away, so current - age, the number in the soname, stays 1.
AC_SUBST([LIBRARY_VERSION], [4:0:3])

AC_PROG_CC
AM_PROG_AR
LT_INIT
PKG_PROG_PKG_CONFIG

AC_ARG_ENABLE([tools],
  [AS_HELP_STRING([--disable-tools], [build the library alone, which needs only OpenCL])],
  [], [enable_tools=yes])
AC_ARG_WITH([laszip],
  [AS_HELP_STRING([--with-laszip@<:@=PREFIX@:>@], [read LAZ files (default: if LASzip is found)])])
AC_ARG_ENABLE([werror],
  [AS_HELP_STRING([--enable-werror], [make compiler warnings errors])])

# AORESP_TRY_FLAGS(FLAGS): adds to STRICT_CFLAGS each flag that the compiler takes.
AC_DEFUN([AORESP_TRY_FLAGS], [
  for flag in $1; do
    AC_MSG_CHECKING([whether $CC takes $flag])
    saved_CFLAGS=$CFLAGS
    CFLAGS="$CFLAGS -Werror $flag"
    AC_COMPILE_IFELSE([AC_LANG_SOURCE([[int main(void) { return 0; }]])],
      [STRICT_CFLAGS="$STRICT_CFLAGS $flag"; AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no])])
    CFLAGS=$saved_CFLAGS
  done])

# Only what AORESP_API marks is exported. No contraction, so that host results do not depend on
# whether the compiler found a fused multiply-add.
AORESP_TRY_FLAGS([-std=c11 -fvisibility=hidden -ffp-contract=off -fno-math-errno -Wall -Wextra -Wpedantic -Wshadow \
  -Wstrict-prototypes -Wmissing-prototypes -Wvla -Wformat=2 -Wundef])
AS_IF([test "x$enable_werror" = xyes], [WERROR=-Werror])
AC_SUBST([STRICT_CFLAGS])
AC_SUBST([WERROR])

LT_LIB_M
AC_SEARCH_LIBS([pthread_create], [pthread], [], [AC_MSG_ERROR([no POSIX threads])])
AC_CHECK_FUNC([dlopen], [], [AC_SUBST([LIBDL], [-ldl])])
PKG_CHECK_MODULES([OPENCL], [OpenCL], [], [
  AC_CHECK_LIB([OpenCL], [clGetPlatformIDs], [OPENCL_LIBS=-lOpenCL],
    [AC_MSG_ERROR([no OpenCL loader: install it (Debian: ocl-icd-opencl-dev opencl-headers)])])])

# The inline device is the kernels, compiled by clang for each instruction set.
AC_ARG_ENABLE([inline],
  [AS_HELP_STRING([--disable-inline], [leave out the inline device, and run everything on OpenCL])])
AC_ARG_VAR([CLANG], [the compiler of the inline kernels: clang 14 or later])
AC_ARG_VAR([CLANGFLAGS], [its flags, such as a target or sanitizers])
AC_CHECK_PROGS([CLANG], [clang])
AS_IF([test "x$cross_compiling" = xyes], [CLANGFLAGS="--target=$host $CLANGFLAGS"])
have_inline=no
AS_IF([test "x$enable_inline" != xno], [
  AC_MSG_CHECKING([whether clang compiles the inline kernels])
  AS_IF([test -n "$CLANG" && $SHELL "$srcdir/build-aux/inline-kernels" "$CLANG" "$srcdir" baseline \
           conftest.o $CLANGFLAGS -fsyntax-only >&AS_MESSAGE_LOG_FD 2>&1], [have_inline=yes])
  AC_MSG_RESULT([$have_inline])
  AS_IF([test -n "$CLANG"],
    [why="$CLANG does not compile the inline kernels for $host: config.log has its errors"],
    [why="the inline device needs clang 14 or later (Debian: clang)"])
  AS_CASE([$have_inline,$enable_inline],
    [no,yes], [AC_MSG_ERROR([$why])],
    [no,*], [AC_MSG_WARN([$why. Building for OpenCL alone, so small calls will be slow.])])])
AS_IF([test $have_inline = yes],
  [AC_DEFINE([HAVE_INLINE])
   AS_CASE([$host_cpu], [x86_64],
     [INLINE_OBJECTS='lib/inline-avx512.lo lib/inline-avx2.lo lib/inline-baseline.lo'],
     [INLINE_OBJECTS=lib/inline-baseline.lo])])
AC_SUBST([INLINE_OBJECTS])

have_check=no
AS_IF([test "x$enable_tools" = xyes], [
  m4_define([or_disable], [install it (Debian: $1), or pass --disable-tools])
  PKG_CHECK_MODULES([JANSSON], [jansson], [], [AC_MSG_ERROR([no Jansson: or_disable([libjansson-dev])])])
  PKG_CHECK_MODULES([PNG], [libpng >= 1.6], [], [AC_MSG_ERROR([no libpng: or_disable([libpng-dev])])])
  PKG_CHECK_MODULES([LZF], [liblzf], [], [AC_MSG_ERROR([no liblzf: or_disable([liblzf-dev])])])
  AS_IF([test "x$with_laszip" != xno], [
    AS_CASE([$with_laszip], [/*],
      [LASZIP_CFLAGS="-isystem $with_laszip/include"
       LASZIP_LIBS="-L$with_laszip/lib" LASZIP_LDFLAGS="-Wl,-rpath,$with_laszip/lib"])
    saved_CPPFLAGS=$CPPFLAGS saved_LIBS=$LIBS
    CPPFLAGS="$CPPFLAGS $LASZIP_CFLAGS" LIBS="$LASZIP_LIBS -llaszip $LIBS"
    AC_MSG_CHECKING([for LASzip])
    AC_LINK_IFELSE(
      [AC_LANG_PROGRAM([[#include <laszip/laszip_api.h>]], [[laszip_POINTER p; laszip_create(&p);]])],
      [AC_MSG_RESULT([yes]); AC_DEFINE([HAVE_LASZIP]) LASZIP_LIBS="$LASZIP_LIBS -llaszip"],
      [AC_MSG_RESULT([no]); LASZIP_CFLAGS= LASZIP_LIBS=
       AS_IF([test -n "$with_laszip"], [AC_MSG_ERROR([no LASzip 3: install it, or leave out --with-laszip])])])
    CPPFLAGS=$saved_CPPFLAGS LIBS=$saved_LIBS])
  PKG_CHECK_MODULES([CHECK], [check >= 0.15], [have_check=yes],
    [AC_MSG_WARN([no Check: `make check' will fail until it is installed (Debian: check)])])])
AC_SUBST([LASZIP_CFLAGS])
AC_SUBST([LASZIP_LIBS])
AC_SUBST([LASZIP_LDFLAGS])
AM_CONDITIONAL([TOOLS], [test "x$enable_tools" = xyes])
AM_CONDITIONAL([HAVE_CHECK], [test "x$have_check" = xyes])

AC_CONFIG_FILES([Makefile aoresp.pc])
AC_OUTPUT
