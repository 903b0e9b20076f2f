#include "residuals.h"

#include <string.h>

#include "output.h"

/* Those of the source, or failing that of the target. NULL if neither has any. */
static const char *first_name(const answer_t *answer)
{
    const table_t *tables = answer->input->tables;
    return tables[0].names ? tables[0].names : tables[1].names;
}

bool put_residuals_report(FILE *stream, const void *answer)
{
    const answer_t *a = answer;
    const char *name = first_name(a);
    fprintf(stream, "\nmatch   residual  model%s\n", name ? "  name" : "");
    for (size_t row = 0; row < a->matches; row++) {
        fprintf(stream, "%5zu %10.3g", row + 1, a->residuals[row]);
        if (a->labels[row] < 0)
            fputs("   none", stream);
        else
            fprintf(stream, " %6d", (int)a->labels[row]);
        if (name) {
            fputs("  ", stream);
            print_safely(stream, name);
            name += strlen(name) + 1;
        }
        fputc('\n', stream);
    }
    return true;
}

bool put_residuals_csv(FILE *stream, const void *answer)
{
    const answer_t *a = answer;
    const char *name = first_name(a);
    fputs("match,name,model,residual\n", stream);
    for (size_t row = 0; row < a->matches && !ferror(stream); row++) {
        fprintf(stream, "%zu,", row + 1);
        if (name) {
            print_cell(stream, name);
            name += strlen(name) + 1;
        }
        fprintf(stream, ",%d,%.7g\n", (int)a->labels[row],
                isnan(a->residuals[row]) ? NAN : a->residuals[row]);
    }
    return true;
}

bool put_residuals_npy(FILE *stream, const void *answer)
{
    const answer_t *a = answer;
    write_npy_header(stream, 'f', a->matches, 0);
    return fwrite(a->residuals, sizeof(float), a->matches, stream) == a->matches;
}
