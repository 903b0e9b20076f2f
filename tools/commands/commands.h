/* The subcommands, and what they borrow from each other. */
#ifndef AORESP_TOOLS_COMMANDS_H
#define AORESP_TOOLS_COMMANDS_H

#include "common/cli.h"

int command_estimate(int argc, char **argv);
int command_register(int argc, char **argv);
int command_align(int argc, char **argv);
int command_generate(int argc, char **argv);
int command_devices(int argc, char **argv);
int command_selftest(int argc, char **argv);
int command_bench(int argc, char **argv);
int command_checkup(int argc, char **argv);

/* devices.c. Prints its name, size and driver, and ends the line. */
void print_device(const aoresp_device_info *info);

typedef struct {
    size_t passed, failed;
} checks_t;

typedef struct {
    const char *device; /* from --device or the environment; NULL if neither names one */
    bool quick;
} test_options_t;

/* selftest.c. Returns GO_ON or an exit status. */
int parse_test_options(int argc, char **argv, const char *help, test_options_t *settings);

/* Prints each check, or if `quiet` only those that fail, and adds them to the tally. */
void run_checks(aoresp_context *context, bool quick, bool quiet, checks_t *tally);

#endif
