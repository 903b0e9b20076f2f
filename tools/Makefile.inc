AM_CPPFLAGS += -I$(srcdir)/tools -D_XOPEN_SOURCE=700 $(JANSSON_CFLAGS) $(PNG_CFLAGS) $(LZF_CFLAGS) \
	$(CHECK_CFLAGS)

# What the tests share with the command.
noinst_LTLIBRARIES += tools/libtools.la
tools_libtools_la_SOURCES = \
	tools/read/binary.c tools/read/columns.c tools/read/dialect.c tools/read/dialect.h \
	tools/read/fields.c tools/read/kitti.c tools/read/names.c tools/read/npy.c \
	tools/read/npy_type.c tools/read/pages.c tools/read/pcd.c tools/read/ply.c \
	tools/read/read.c tools/read/read.h tools/read/reader.h tools/read/scan.c \
	tools/read/table.c tools/read/text.c tools/scene.c tools/scene.h tools/selftest/evidence.c \
	tools/selftest/overlap.c tools/selftest/pool.c tools/selftest/poses.c \
	tools/selftest/refit.c tools/selftest/rig.c tools/selftest/rig.h tools/selftest/scenes.c \
	tools/selftest/selftest.h tools/selftest/votes.c
tools_libtools_la_LIBADD = lib/libcore.la $(LZF_LIBS)

bin_PROGRAMS = aoresp
aoresp_SOURCES = \
	tools/bench.c tools/bench_pairs.c tools/canvas.c tools/canvas.h tools/checkup.c \
	tools/cli.c tools/cli.h tools/devices.c tools/estimate.c tools/estimate_options.c \
	tools/estimate_options.h tools/generate.c tools/json.c tools/json.h tools/main.c \
	tools/matches.c tools/matches.h tools/output.c tools/output.h tools/pairing.c \
	tools/pairing.h tools/plot.c tools/plot.h tools/report.c tools/report.h tools/residuals.c \
	tools/residuals.h tools/selftest.c tools/tally.c tools/tally.h
aoresp_LDADD = tools/libtools.la $(JANSSON_LIBS) $(PNG_LIBS) $(LIBDL)
dist_man_MANS = docs/aoresp.1
