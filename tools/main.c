#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "commands/commands.h"

static const char HELP[] =
    "Usage: aoresp COMMAND [OPTIONS]\n"
    "Finds the motion between 3D scans, or between matched points when most matches are "
    "wrong.\n"
    "\n"
    "  register   lay one scan on another\n"
    "  align      bring many scans into one frame\n"
    "  estimate   solve matches from files\n"
    "  generate   write a synthetic scene, with its truth\n"
    "  devices    list the OpenCL devices\n"
    "  selftest   check the kernels on a device\n"
    "  bench      measure success, error and time\n"
    "  checkup    test and time a device beside the inline one, as a table to send\n"
    "\n"
    "  --help     this text; after a command, its options\n"
    "  --version\n"
    "\n"
    "Exit status: 0 found, 1 no model, 2 bad usage or input, 3 device or system failure.\n";

static int dispatch(int argc, char **argv)
{
    static const struct {
        const char *name;
        int (*run)(int argc, char **argv);
    } commands[] = {{"estimate", command_estimate}, {"register", command_register},
                    {"generate", command_generate}, {"devices", command_devices},
                    {"selftest", command_selftest}, {"bench", command_bench},
                    {"checkup", command_checkup},   {"align", command_align}};
    if (argc < 2) {
        fputs(HELP, stderr);
        return EXIT_USAGE;
    }
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
        if (strcmp(argv[1], commands[i].name) == 0)
            return commands[i].run(argc - 1, argv + 1);
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 ||
        strcmp(argv[1], "help") == 0)
        fputs(HELP, stdout);
    else if (strcmp(argv[1], "--version") == 0)
        printf("aoresp %s\n", aoresp_version());
    else
        return complain(EXIT_USAGE, "\"%s\" is not a command: see `aoresp --help`", argv[1]);
    return EXIT_FOUND;
}

int main(int argc, char **argv)
{
    /* A closed pipe and a file size limit then come as failed writes, which are reported. PoCL's
     * compiler installs handlers of its own, so the signals are blocked and not just ignored. */
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGPIPE);
    sigaddset(&blocked, SIGXFSZ);
    sigprocmask(SIG_BLOCK, &blocked, NULL);

    int status = dispatch(argc, argv);
    errno = 0;
    if (fflush(stdout) != 0 || ferror(stdout))
        return complain(EXIT_SYSTEM, "cannot write to standard output: %s",
                        errno ? strerror(errno) : "it is closed or full");
    return status;
}
