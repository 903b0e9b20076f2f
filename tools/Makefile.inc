AM_CPPFLAGS += -I$(srcdir)/tools -D_XOPEN_SOURCE=700 $(JANSSON_CFLAGS) $(PNG_CFLAGS) $(LZF_CFLAGS) \
	$(LASZIP_CFLAGS) $(CHECK_CFLAGS)

# What the tests share with the command.
noinst_LTLIBRARIES += tools/libtools.la
tools_libtools_la_SOURCES = \
	tools/common/cli.c tools/common/cli.h tools/common/faces.c tools/common/faces.h \
	tools/common/room.c tools/common/room.h tools/common/scene.c tools/common/scene.h \
	tools/read/binary.c tools/read/columns.c tools/read/dialect.c tools/read/dialect.h \
	tools/read/faces.c tools/read/fields.c tools/read/header.c tools/read/indices.c \
	tools/read/kitti.c tools/read/las.c tools/read/las.h tools/read/laz.c tools/read/matches.c \
	tools/read/matches.h tools/read/names.c tools/read/npy.c tools/read/npy_type.c \
	tools/read/obj.c tools/read/pages.c tools/read/pairing.c tools/read/pairing.h tools/read/pcd.c \
	tools/read/ply.c tools/read/read.c tools/read/read.h tools/read/reader.h \
	tools/read/row_names.c tools/read/scan.c tools/read/scan_files.c tools/read/scan_files.h \
	tools/read/stl.c tools/read/table.c tools/read/text.c tools/selftest/contact.c \
	tools/selftest/describe.c tools/selftest/evidence.c tools/selftest/levels.c \
	tools/selftest/match.c tools/selftest/mixture.c tools/selftest/overlap.c tools/selftest/pool.c \
	tools/selftest/poses.c tools/selftest/refit.c tools/selftest/repeats.c tools/selftest/rig.c \
	tools/selftest/rig.h tools/selftest/scans.c tools/selftest/scans.h tools/selftest/scenes.c \
	tools/selftest/selftest.h tools/selftest/votes.c
tools_libtools_la_LIBADD = lib/libcore.la $(LZF_LIBS) $(LASZIP_LIBS)

bin_PROGRAMS = aoresp
aoresp_SOURCES = \
	tools/bench/pairs.c tools/bench/tally.c tools/bench/tally.h tools/commands/align.c \
	tools/commands/answer.c tools/commands/answer.h tools/commands/bench.c \
	tools/commands/checkup.c tools/commands/commands.h tools/commands/devices.c \
	tools/commands/estimate.c tools/commands/estimate_options.c tools/commands/estimate_options.h \
	tools/commands/generate.c tools/commands/register.c tools/commands/scan_options.c \
	tools/commands/scan_options.h tools/commands/selftest.c tools/main.c tools/write/canvas.c \
	tools/write/canvas.h tools/write/json.c tools/write/json.h tools/write/output.c \
	tools/write/output.h tools/write/placed.c tools/write/placed.h tools/write/plot.c \
	tools/write/plot.h tools/write/report.c tools/write/report.h tools/write/residuals.c \
	tools/write/residuals.h tools/write/scans.c tools/write/scans.h tools/write/site.c \
	tools/write/site.h tools/write/site_views.c tools/write/view.c tools/write/view.h
aoresp_LDADD = tools/libtools.la $(LASZIP_LDFLAGS) $(JANSSON_LIBS) $(PNG_LIBS) $(LIBDL)
dist_man_MANS = docs/aoresp.1
