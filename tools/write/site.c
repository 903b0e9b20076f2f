#include "site.h"

const char *link_state_name(aoresp_link_state state)
{
    return state == AORESP_LINK_CONFIRMED      ? "confirmed"
           : state == AORESP_LINK_CONTRADICTED ? "contradicted"
                                               : "unconfirmed";
}

static size_t count_links(const site_answer_t *a, aoresp_link_state state)
{
    size_t count = 0;
    for (size_t k = 0; aoresp_get_link(a->context, k); k++)
        count += aoresp_get_link(a->context, k)->state == state;
    return count;
}

static void put_links(FILE *stream, const site_answer_t *a, aoresp_link_state state,
                      const char *title)
{
    const aoresp_link *link = NULL;
    if (count_links(a, state) > 0)
        fprintf(stream, "\n%s:\n", title);
    for (size_t k = 0; (link = aoresp_get_link(a->context, k)); k++) {
        if (link->state != state)
            continue;
        fputs("  ", stream);
        print_safely(stream, a->files->paths[link->source]);
        fputs(" on ", stream);
        print_safely(stream, a->files->paths[link->target]);
        fputc('\n', stream);
    }
}

bool put_site_report(FILE *stream, const void *answer)
{
    const site_answer_t *a = answer;
    size_t count = a->files->count, groups = 0, skipped = aoresp_skipped_count(a->context);
    for (size_t k = 0; k < count; k++)
        groups += aoresp_get_placement(a->context, k)->group >= groups
                      ? aoresp_get_placement(a->context, k)->group + 1 - groups
                      : 0;
    fprintf(stream, "%s: %zu scan%s in %zu group%s", aoresp_status_name(a->status), count,
            count == 1 ? "" : "s", groups, groups == 1 ? "" : "s");
    if (skipped)
        fprintf(stream, " (%zu points skipped as not finite)", skipped);
    fprintf(stream, ", %.0f ms on ", a->milliseconds);
    print_safely(stream, aoresp_device_name(a->context));
    if (count == 1)
        fputs("\nOne scan has nothing to be aligned with, and stays where it is.\n", stream);
    else
        fprintf(stream, "\nlinks: %zu confirmed by loops, %zu on no loop, %zu contradicted\n",
                count_links(a, AORESP_LINK_CONFIRMED), count_links(a, AORESP_LINK_UNCONFIRMED),
                count_links(a, AORESP_LINK_CONTRADICTED));
    for (size_t group = 0; group < groups; group++) {
        fprintf(stream, "\ngroup %zu:\n", group);
        for (size_t k = 0; k < count; k++) {
            if (aoresp_get_placement(a->context, k)->group != group)
                continue;
            fputs("  ", stream);
            print_safely(stream, a->files->paths[k]);
            fputc('\n', stream);
        }
    }
    put_links(stream, a, AORESP_LINK_UNCONFIRMED, "links that no loop confirms");
    put_links(stream, a, AORESP_LINK_CONTRADICTED,
              "links that a loop or the surfaces contradict, and that were left out");
    return true;
}

bool put_site_transforms(FILE *stream, const void *answer)
{
    const site_answer_t *a = answer;
    fputs("# file group m11 m12 m13 m14 m21 m22 m23 m24 m31 m32 m33 m34 m41 m42 m43 m44\n", stream);
    for (size_t k = 0; k < a->files->count; k++) {
        const aoresp_placement *placement = aoresp_get_placement(a->context, k);
        print_word(stream, a->files->paths[k]);
        fprintf(stream, " %zu", placement->group);
        for (size_t i = 0; i < 16; i++)
            fprintf(stream, " %.17g", placement->transform[i / 4][i % 4]);
        fputc('\n', stream);
    }
    return true;
}
