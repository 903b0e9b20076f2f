/* What the subcommands share. */
#ifndef AORESP_TOOLS_CLI_H
#define AORESP_TOOLS_CLI_H

#include <getopt.h>
#include <stdbool.h>
#include <stdio.h>

#include "aoresp.h"

enum { EXIT_FOUND = 0, EXIT_NO_MODEL = 1, EXIT_USAGE = 2, EXIT_SYSTEM = 3 };

/* Not an exit status: the options are parsed, and the work can start. */
enum { GO_ON = -1 };

/* Prints "aoresp: ..." to standard error, and returns `status`. */
__attribute__((format(printf, 2, 3))) int complain(int status, const char *format, ...);

/* Complains with the context's sentence, and returns the exit status for a library error. */
int complain_of(const aoresp_context *context, aoresp_status status);

int out_of_memory(void);

/* Prints text that came from outside, with control characters spelled out. */
void print_safely(FILE *stream, const char *text);

/* The same as one cell of CSV, which a spreadsheet does not take for a formula. The second is for a
 * file with spaces between its columns, and comments. */
void print_cell(FILE *stream, const char *text);
void print_word(FILE *stream, const char *text);

/* Takes an option and its value. False, after a complaint, if the value is bad. */
typedef bool (*option_handler)(void *settings, int option, const char *name, const char *value);

/* Runs getopt_long(), and answers --help, whose code must be 'h'. Returns GO_ON or an exit status.
 */
int parse_options(int argc, char **argv, const struct option *options, const char *help,
                  option_handler handle, void *settings);

/* Each of these complains of a bad value. */
bool option_number(const char *name, const char *text, double low, double high, double *value);
bool option_whole(const char *name, const char *text, uint64_t low, uint64_t high, uint64_t *value);
bool option_vector(const char *name, const char *text, double *vector);
bool option_axis(const char *name, const char *text, double *axis);
/* `words` ends with NULL. */
bool option_word(const char *name, const char *text, const char *const *words, size_t *index);
bool option_method(const char *name, const char *text, aoresp_method *method);

double seconds_now(void);

/* Sorts the values. NaN if there are none. */
double median_of(double *values, size_t count);

/* A line that shows progress, once work has gone on for a second with a terminal watching. */
typedef struct {
    double started, shown;
    bool visible;
} meter_t;

meter_t meter_start(void);
void meter_show(meter_t *meter, const char *what, double fraction);
void meter_clear(meter_t *meter);

#endif
