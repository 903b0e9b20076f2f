/* Usage: register_scans SOURCE TARGET
 * Lays one scan on another, and prints the 4 x 4 matrix. Each file has a point's x y z on each
 * line.
 */
#include <aoresp.h>
#include <stdio.h>
#include <stdlib.h>

/* The caller frees the block, which is NULL after a failure. */
static double *read_points(const char *path, aoresp_points *points)
{
    FILE *file = fopen(path, "r");
    double *numbers = NULL;
    size_t count = 0, room = 0;
    for (char line[256]; file && fgets(line, sizeof line, file); count++) {
        double *grown = count < room
                            ? numbers
                            : realloc(numbers, 3 * sizeof *numbers * (room = 2 * room + 1024));
        if (!grown) {
            free(numbers), numbers = NULL;
            break;
        }
        numbers = grown;
        char *at = line;
        for (size_t k = 0; k < 3; k++)
            numbers[3 * count + k] = strtod(at, &at);
    }
    if (file)
        fclose(file);
    *points = (aoresp_points){
        .size = sizeof *points, .data = numbers, .count = count, .type = AORESP_DOUBLE};
    return numbers;
}

static int lay_on(const aoresp_points *source, const aoresp_points *target)
{
    aoresp_context *context = NULL;
    if (aoresp_create(&context, NULL) == AORESP_OK)
        aoresp_register(context, source, target, NULL);
    const aoresp_model *m = aoresp_get_model(context, 0);
    const aoresp_warning *warning = aoresp_get_warning(context, 0);
    int status = m && !warning ? EXIT_SUCCESS : EXIT_FAILURE;
    if (m && !warning) {
        for (size_t i = 0; i < 3; i++)
            printf("%.9f %.9f %.9f %.9f\n", m->rotation[i][0], m->rotation[i][1], m->rotation[i][2],
                   m->translation[i]);
        printf("0 0 0 1\n# the surfaces meet to %.2g\n", m->surface_rms);
    } else {
        fprintf(stderr, "%s\n", warning ? warning->message : aoresp_message(context));
    }
    aoresp_destroy(context);
    return status;
}

int main(int argc, char **argv)
{
    aoresp_points source, target;
    double *from = argc == 3 ? read_points(argv[1], &source) : NULL,
           *to = argc == 3 ? read_points(argv[2], &target) : NULL;
    int status = from && to ? lay_on(&source, &target) : EXIT_FAILURE;
    if (!from || !to)
        fputs("Usage: register_scans SOURCE TARGET, two readable files of x y z\n", stderr);
    free(from);
    free(to);
    return status;
}
