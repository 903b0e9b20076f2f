/* Gauss-Newton on the poses of many scans. A scan turns by w about its centre and shifts by v, in
 * its group's frame. With R and t those of the poses, the error of a link from i to j then changes
 * by
 *
 *     Rj' (wi - wj),     Rj' (vi - vj - wj x (ti - tj)).
 *
 * Each step is solved by conjugate gradients, so time and memory grow with the links. */
#include <stdlib.h>

#include "site.h"

enum { STEPS = 3 };

typedef struct {
    double at[6];
} six_t;

/* A link at the present poses. */
typedef struct {
    const link_t *link;
    mat3 back, forth; /* Rj' and Rj */
    vec3 arm;
} edge_t;

typedef struct {
    symmetric_t block; /* on the diagonal, which is the preconditioner */
    six_t step, rest, eased, direction, pushed;
    bool is_free;
} node_t;

typedef struct {
    site_t *site;
    edge_t *edges;
    node_t *nodes;
    size_t edge_count;
} graph_t;

static six_t six_of(vec3 a, vec3 b)
{
    return (six_t){{a.x, a.y, a.z, b.x, b.y, b.z}};
}

static double dot_six(const six_t *a, const six_t *b)
{
    return vec_dot(vec_of(a->at), vec_of(b->at)) + vec_dot(vec_of(a->at + 3), vec_of(b->at + 3));
}

static void add_six(six_t *to, const six_t *more, double factor)
{
    for (size_t i = 0; i < 6; i++)
        to->at[i] += factor * more->at[i];
}

static six_t change_of(const edge_t *e, const six_t *source, const six_t *target)
{
    vec3 swing = vec_cross(vec_of(target->at), e->arm);
    return six_of(
        mat_apply(e->back, vec_sub(vec_of(source->at), vec_of(target->at))),
        mat_apply(e->back,
                  vec_sub(vec_sub(vec_of(source->at + 3), vec_of(target->at + 3)), swing)));
}

/* Adds the forces of an error to both ends, and returns its square. */
static double push(const edge_t *e, six_t error, six_t *source, six_t *target)
{
    six_t weighed = {{0}};
    for (size_t i = 0; i < 6; i++)
        for (size_t k = 0; k < 6; k++)
            weighed.at[i] += e->link->information.at[i][k] * error.at[k];
    vec3 torque = mat_apply(e->forth, vec_of(weighed.at)),
         force = mat_apply(e->forth, vec_of(weighed.at + 3));
    six_t own = six_of(torque, force),
          theirs = six_of(vec_add(torque, vec_cross(e->arm, force)), force);
    add_six(source, &own, 1), add_six(target, &theirs, -1);
    return dot_six(&error, &weighed);
}

static double linearise(graph_t *g, size_t group)
{
    const site_t *site = g->site;
    double squares = 0;
    g->edge_count = 0;
    for (size_t k = 0; k < site->count; k++)
        g->nodes[k] = (node_t){.block.size = 6, .is_free = site->stations[k].group != k};
    for (const link_t *link = site->links; link < site->links + site->link_count; link++) {
        const station_t *from = &site->stations[link->ends[0]],
                        *to = &site->stations[link->ends[1]];
        if (!link->is_used || (group != ALL_GROUPS && from->group != group))
            continue;
        edge_t *e = &g->edges[g->edge_count++];
        node_t *a = &g->nodes[link->ends[0]], *b = &g->nodes[link->ends[1]];
        move_t now = move_between(site, link->ends[0], link->ends[1]);
        *e = (edge_t){link, mat_of_quat(quat_inverse(to->pose.turn)), mat_of_quat(to->pose.turn),
                      vec_sub(from->pose.shift, to->pose.shift)};
        quat off = quat_unit(quat_product(link->move.turn, quat_inverse(now.turn)));
        squares +=
            push(e, six_of(vec_scale(quat_vector(off), 2), vec_sub(link->move.shift, now.shift)),
                 &a->rest, &b->rest);
        for (size_t i = 0; i < 6; i++) {
            six_t unit = {{0}}, none = {{0}}, own[2] = {{{0}}}, unused = {{0}};
            unit.at[i] = 1;
            push(e, change_of(e, &unit, &none), &own[0], &unused);
            push(e, change_of(e, &none, &unit), &unused, &own[1]);
            for (size_t k = 0; k < 6; k++)
                a->block.at[i][k] += own[0].at[k], b->block.at[i][k] += own[1].at[k];
        }
    }
    return squares;
}

static void keep_to_axis(const pair_t *pair, six_t *x)
{
    if (asks_for(pair, AORESP_AXIS))
        vec_store(vec_scale(pair->axis, vec_dot(pair->axis, vec_of(x->at))), x->at);
}

/* Returns the size of what is left to solve. */
static double precondition(graph_t *g)
{
    double size = 0;
    for (node_t *n = g->nodes; n < g->nodes + g->site->count; n++) {
        n->eased = n->rest;
        keep_to_axis(&g->site->hands->pair, &n->eased);
        if (!n->is_free || !aoresp__solve_symmetric(&n->block, n->eased.at))
            n->eased = (six_t){{0}};
        keep_to_axis(&g->site->hands->pair, &n->eased);
        size += dot_six(&n->rest, &n->eased);
    }
    return size;
}

static void solve(graph_t *g, size_t iterations)
{
    const double settled = 1e-8; /* in squared deviations */
    node_t *end = g->nodes + g->site->count;
    double size = precondition(g), before = INFINITY;
    for (size_t done = 0; done < iterations && size > settled; done++) {
        double stiffness = 0;
        for (node_t *n = g->nodes; n < end; n++) {
            add_six(&n->eased, &n->direction, size / before);
            n->direction = n->eased, n->pushed = (six_t){{0}};
        }
        for (const edge_t *e = g->edges; e < g->edges + g->edge_count; e++) {
            node_t *a = &g->nodes[e->link->ends[0]], *b = &g->nodes[e->link->ends[1]];
            stiffness +=
                push(e, change_of(e, &a->direction, &b->direction), &a->pushed, &b->pushed);
        }
        for (node_t *n = g->nodes; n < end && stiffness > 0; n++)
            add_six(&n->step, &n->direction, size / stiffness),
                add_six(&n->rest, &n->pushed, -size / stiffness);
        before = size, size = precondition(g);
    }
}

double aoresp__adjust_poses(site_t *site, size_t group, size_t iterations)
{
    graph_t g = {site, malloc((site->link_count + 1) * sizeof(edge_t)),
                 malloc(site->count * sizeof(node_t)), 0};
    double squares = g.edges && g.nodes
                         ? linearise(&g, group)
                         : aoresp__out_of_memory(site->watch->fault, site->count * sizeof(node_t));
    for (size_t step = 0; step < STEPS && g.edge_count > 0; step++) {
        solve(&g, iterations);
        for (size_t k = 0; k < site->count; k++) {
            const double *x = g.nodes[k].step.at;
            move_t *pose = &site->stations[k].pose;
            pose->turn =
                quat_unit(quat_product((quat){1, x[0] / 2, x[1] / 2, x[2] / 2}, pose->turn));
            pose->shift = vec_add(pose->shift, vec_of(x + 3));
        }
        squares = linearise(&g, group);
    }
    free(g.edges);
    free(g.nodes);
    return squares;
}
