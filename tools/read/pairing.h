/* Pairs the rows of two files, by a file of indices or by their names. Each function returns 0 or,
 * after a complaint, an exit status. */
#ifndef AORESP_TOOLS_PAIRING_H
#define AORESP_TOOLS_PAIRING_H

#include "matches.h"

/* These two leave the tables with a row for each match. */
int pair_by_indices(const match_files_t *files, const table_t *indices, table_t *tables);
int pair_by_name(const match_files_t *files, table_t *tables);

/* Puts the rows of a file of weights or sigmas in the order of the matches, if it has their names.
 */
int order_by_name(const char *path, const table_t *matched, table_t *values);

/* Gives a notice if the names would pair the rows otherwise than their order does. */
int compare_names(const char *const *paths, const table_t *first, const table_t *second);

/* The name of each row, to be freed. NULL if there is no memory. */
const char **list_names(const table_t *table);

#endif
