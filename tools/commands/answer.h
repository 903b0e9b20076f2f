/* What `estimate`, `register` and `align` share: the timed call, and how its answer is given. */
#ifndef AORESP_TOOLS_ANSWER_H
#define AORESP_TOOLS_ANSWER_H

#include "write/report.h"

/* One call of the library, which tells `progress` of its way if that is not NULL. */
typedef aoresp_status (*call_t)(const void *settings, answer_t *answer, aoresp_progress progress,
                                void *user);

/* Makes the call once, and `repeat` times more. It sets the answer's status and time. */
int time_calls(call_t call, const void *settings, size_t repeat, answer_t *answer);

/* Each says on standard error what there is to say, and returns an exit status: of an error or a
 * fallback, and once the answer is printed, of warnings and of an outcome that is not ok. */
int tell_of_call(const aoresp_context *context, aoresp_status status);
int tell_of_outcome(const aoresp_context *context, aoresp_status status);

/* Prints the answer and its warnings, and returns the exit status. `unwritten` are files that were
 * asked for and need a model; each may be NULL. */
int give_answer(const answer_t *answer, bool as_json, const char *const unwritten[2]);

/* Refuses files that clash. Entries may be NULL. */
int check_files(const char *const *inputs, size_t input_count, const char *const *outputs,
                size_t output_count);

#endif
