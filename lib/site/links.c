/* A link: what is kept of the registration of two scans. */
#include <stdlib.h>
#include <string.h>

#include "base/eigen.h"
#include "base/sized.h"
#include "site.h"

/* The weight of a link with a warning or a caller's doubt, at most.
 */
#define DOUBTFUL 0.5

/* That of a link that the caller trusts: enough to join two scans of any site. */
#define VOUCHED 1.7

static void set_information(const site_t *site, link_t *link)
{
    const double least = 1e-5; /* voxels, by which even a copy of a scan is in doubt */
    const aoresp_scan *source = site->stations[link->ends[0]].sample;
    /* The turn a moves the source's centre by a x (R centre) more than its origin. */
    mat3 swing = mat_cross(vec_scale(turned_by(link->move.turn, source->centre), -1));
    double change[6][6] = {{1}, {0, 1}, {0, 0, 1}, {[3] = 1}, {[4] = 1}, {[5] = 1}},
           variances[2] = {0, 0};
    symmetric_t covariance = {.size = 6};
    for (size_t i = 0; i < 3; i++)
        vec_store(swing.row[i], change[3 + i]);
    for (size_t i = 0; i < 6; i++) {
        for (size_t k = 0; k < 6; k++)
            for (size_t n = 0; n < 36; n++)
                covariance.at[i][k] +=
                    change[i][n / 6] * link->model.covariance[n / 6][n % 6] * change[k][n % 6];
        variances[i / 3] += fabs(covariance.at[i][i]);
    }
    for (size_t i = 0; i < 6; i++) /* a known axis leaves two turns with no variance */
        covariance.at[i][i] +=
            1e-3 * variances[i / 3] + pow(least * link->voxel / (i < 3 ? source->radius : 1), 2);
    link->information = (symmetric_t){.size = 6};
    for (size_t i = 0; i < 6; i++) {
        double *row = link->information.at[i];
        row[i] = 1;
        if (!aoresp__solve_symmetric(&covariance, row))
            memset(row, 0, sizeof link->information.at[i]),
                row[i] = 1 / higher(fabs(covariance.at[i][i]), 1e-300);
    }
}

static link_t link_of(const site_t *site, const size_t *ends, const aoresp_model *model,
                      double weight)
{
    const aoresp_scan *source = site->stations[ends[0]].sample,
                      *target = site->stations[ends[1]].sample;
    link_t link = {.ends = {ends[0], ends[1]},
                   .weight = weight,
                   .model = *model,
                   .voxel = lower(aoresp__coarse_voxel(source), aoresp__coarse_voxel(target))};
    link.move.turn = aoresp__best_rotation(mat_transpose(rotation_of(model)));
    link.move.shift =
        vec_add(vec_sub(mat_apply(rotation_of(model), source->centre), target->centre),
                vec_of(model->translation));
    set_information(site, &link);
    return link;
}

double aoresp__misfit(const site_t *site, const link_t *link, move_t move)
{
    return aoresp__displacement(site->stations[link->ends[0]].sample,
                                &(pose_t){link->move.turn, {0, 0, 0}, link->move.shift, 1},
                                &(pose_t){move.turn, {0, 0, 0}, move.shift, 1}) /
           link->voxel;
}

static link_t *find_link(const site_t *site, const size_t *ends)
{
    for (size_t k = 0; k < site->link_count; k++)
        if (pair_index(site, site->links[k].ends[0], site->links[k].ends[1]) ==
            pair_index(site, ends[0], ends[1]))
            return &site->links[k];
    return NULL;
}

/* It replaces that of the same pair. */
static bool grow_links(site_t *site)
{
    if (!aoresp__resize(site->watch->fault, (void **)&site->links,
                        2 * site->link_room * sizeof *site->links))
        return false;
    site->link_room *= 2;
    return true;
}

void aoresp__add_link(site_t *site, const link_t *link)
{
    link_t *old = find_link(site, link->ends);
    if (old)
        *old = *link;
    else if (site->link_count < site->link_room || grow_links(site))
        site->links[site->link_count++] = *link;
}

/* The weight is 1 where `register` begins to trust a pose, and nears 2. */
link_t aoresp__register_link(const site_t *site, hand_t *hand, const size_t *ends,
                             const move_t *guess, size_t levels, bool is_whole)
{
    const station_t *source = &site->stations[ends[0]], *target = &site->stations[ends[1]];
    pair_t pair = hand->pair;
    double matrix[16];
    if (guess)
        aoresp__matrix_of(site, ends, *guess, matrix);
    pair.most_levels = levels, pair.options.guess = guess ? matrix : NULL;
    pair.options.flags |= is_whole ? 0 : AORESP_COARSE;
    clear_results(pair.watch->fault, hand->results);
    double lead = aoresp__register(
               &pair,
               &(aoresp_surface){.size = sizeof(aoresp_surface),
                                 .prepared = is_whole ? source->whole : source->sample},
               &(aoresp_surface){.size = sizeof(aoresp_surface),
                                 .prepared = is_whole ? target->whole : target->sample},
               hand->results),
           weight = 2 * lead / (1 + lead);
    if (failed(pair.watch->fault) || lead == 0)
        return (link_t){.ends = {ends[0], ends[1]}};
    clear_fault(pair.watch->fault);
    return link_of(site, ends, hand->results->models,
                   hand->results->warning_count ? lower(weight, DOUBTFUL) : weight);
}

bool aoresp__refine_link(site_t *site, link_t *link)
{
    if (!aoresp__fetch_scans(site, link->ends))
        return false;
    link_t refined = aoresp__register_link(site, site->hands, link->ends, &link->move, 2, true);
    link->is_refined = true;
    if (refined.weight > 0 && aoresp__misfit(site, link, refined.move) <= ONE_POSE)
        link->move = refined.move, link->model = refined.model,
        link->information = refined.information;
    return !failed(site->watch->fault);
}

bool aoresp__take_links(site_t *site)
{
    fault_t *fault = site->watch->fault;
    const aoresp_site *given = &site->given;
    for (size_t k = 0; k < given->link_count && !failed(fault); k++) {
        aoresp_link own;
        if (!aoresp__check_size(fault, "links", given->links->size,
                                SIZE_UP_TO(aoresp_link, model.surface_rms)))
            break;
        memcpy(&own, (const char *)given->links + k * given->links->size, sizeof own);
        if (larger(own.source, own.target) >= site->count || own.source == own.target)
            return aoresp__fail(fault, AORESP_ERROR_ARGUMENT,
                                "link %zu is from scan %zu to scan %zu: it must join two of the "
                                "%zu, which count from 0",
                                k, own.source, own.target, site->count);
        link_t link = link_of(site, (size_t[]){own.source, own.target}, &own.model,
                              own.state <= AORESP_LINK_CONFIRMED ? VOUCHED : DOUBTFUL);
        double sum = vec_length(link.move.shift);
        for (size_t i = 0; i < 6; i++)
            sum += link.information.at[i][i] + own.model.covariance[i][i];
        if (!isfinite(sum) || !(fabs(scale_of(rotation_of(&own.model)) - 1) < 0.01))
            return aoresp__fail(fault, AORESP_ERROR_ARGUMENT,
                                "link %zu has no rigid motion with a finite covariance", k);
        link.is_refined = true;
        aoresp__add_link(site, &link);
    }
    return !failed(fault);
}
