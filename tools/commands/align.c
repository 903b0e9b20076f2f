/* aoresp align */
#include <string.h>

#include "answer.h"
#include "commands.h"
#include "scan_options.h"
#include "write/json.h"
#include "write/output.h"

static const char HELP[] =
    "Usage: aoresp align [OPTIONS] SCAN...\n"
    "Brings many scans, in any order, into one frame. Those that cannot be tied together with\n"
    "confidence stay in groups of their own. It reads the files that `aoresp register` does.\n"
    "\n"
    "The problem:\n"
    "  --voxel SIZE          search the scans thinned to this (default: found from the data)\n"
    "  --axis X,Y,Z          all rotations are about this axis, as when the scans are level\n"
    "Input:\n"
    "  --columns LIST        the coordinates' columns, by name or by number from 1\n"
    "  --transposed          the files are 3 x N\n"
    "The search:\n"
    "  --coarse              leave out the links' last step, on all the points\n"
    "  --seed N              chooses the samples (default 0)\n"
    "  --device SPEC         inline, an index, gpu, cpu or part of a name\n"
    "  --threads N           at most N (default: the cores that the process may use)\n"
    "  --time-limit SECONDS  end the work then, with the groups so far\n"
    "Output:\n"
    "  --output FILE.ply     the largest group, with a colour and an index for each scan\n"
    "  --plot FILE.png       a picture of it, with its links\n"
    "  --transforms FILE     each file's name, group and 4 x 4 matrix, as text\n"
    "  --json                JSON in place of the report\n"
    "\n"
    "Exit status: 0 one group, 1 several, 2 bad usage or input, 3 device or system failure.\n";

enum { OPT_TRANSFORMS = SCAN_OPTIONS_END };

static const struct option OPTIONS[] = {
    SCAN_OPTIONS, {"transforms", required_argument, NULL, OPT_TRANSFORMS}, {0}};

static bool take_option(void *settings, int option, const char *name, const char *value)
{
    return take_scan_option(settings, option == OPT_TRANSFORMS ? OPT_TRANSFORM : option, name,
                            value);
}

static int show_progress(void *meter, double fraction)
{
    meter_show(meter, "aligning", fraction);
    return 0;
}

static int align_files(const scan_settings_t *s, site_answer_t *answer)
{
    meter_t meter = meter_start();
    aoresp_register_options options = s->options;
    aoresp_site site = {.size = sizeof site,
                        .count = answer->files->count,
                        .load = load_scan_file,
                        .user = answer->files,
                        .names = answer->files->paths};
    options.progress = show_progress, options.progress_user = &meter;
    double start = seconds_now();
    answer->status = aoresp_align(answer->context, &site, &options);
    answer->milliseconds = 1e3 * (seconds_now() - start);
    meter_clear(&meter);
    if (answer->files->status)
        return answer->files->status;
    return tell_of_call(answer->context, answer->status);
}

static int run(const scan_settings_t *s, site_answer_t *answer)
{
    const struct {
        const char *path;
        writer_t write;
    } outputs[] = {{s->transform, put_site_transforms},
                   {s->output, put_site_ply},
                   {s->plot, put_site_plot},
                   {"-", s->json ? put_site_json : put_site_report}};
    aoresp_status opened = aoresp_create(&answer->context, s->device);
    int status = opened < 0 ? complain_of(answer->context, opened) : align_files(s, answer);
    for (size_t k = 0; k < sizeof outputs / sizeof *outputs && !status; k++)
        status = outputs[k].path ? write_file(outputs[k].path, outputs[k].write, answer) : 0;
    status = status ? status : tell_of_outcome(answer->context, answer->status);
    aoresp_destroy(answer->context);
    return status;
}

int command_align(int argc, char **argv)
{
    scan_settings_t s = {.options.size = sizeof s.options};
    int status = parse_options(argc, argv, OPTIONS, HELP, take_option, &s);
    if (status != GO_ON)
        return status;
    if (optind == argc)
        return complain(EXIT_USAGE, "give the scans to align: see `aoresp align --help`");
    const char *columns = s.files.columns, *comma = columns ? strchr(columns, ',') : NULL;
    if (columns && (!comma || strchr(comma + 1, ',') != strrchr(columns, ',')))
        return complain(EXIT_USAGE, "--columns needs three names or numbers, not \"%s\"", columns);
    scan_files_t files = {.paths = (const char *const *)argv + optind,
                          .count = (size_t)(argc - optind),
                          .request = {.wanted = 3,
                                      .columns = columns,
                                      .column_count = 3,
                                      .transposed = s.files.transposed,
                                      .keep_faces = true}};
    status = check_scan_files(&files);
    status = status ? status
                    : check_files(files.paths, files.count,
                                  (const char *[]){s.output, s.plot, s.transform}, 3);
    status = status ? status : check_ply_name(s.output);
    status = status ? status : run(&s, &(site_answer_t){.files = &files});
    table_free(&files.table);
    return status;
}
