/* What the checks of the kernels share: a scene that is loaded on the device, and the pool as the
 * device made it. All lengths are in bounds. */
#ifndef AORESP_TOOLS_RIG_H
#define AORESP_TOOLS_RIG_H

#include "common/scene.h"
#include "context.h"
#include "refit/refit.h"
#include "selftest.h"

typedef struct {
    vec3 source, target;
    double weight, clump;
} match_t;

enum { MAX_BLOCKS_HELD = 16 };

typedef struct {
    problem_t *problem;
    device_t *device;
    input_t *input;
    workspace_t *work;
    aoresp_context *context;
    pair_t pair; /* has no desk unless the check is of whole scans */
    aoresp_scan scans[2];
    outcome_t *outcome;
    scene_t scene;
    size_t count;
    float *weights; /* NULL if the check has none */
    int32_t *labels;
    pool_state_t whole;
    match_t *sample, *pool;
    report_t report;
    void *blocks[MAX_BLOCKS_HELD];
    size_t block_count;
} rig_t;

/* Records the first problem. Returns `holds`. */
__attribute__((format(printf, 3, 4))) bool expect(rig_t *rig, bool holds, const char *format, ...);
bool expect_near(rig_t *rig, const char *what, double got, double wanted, double tolerance);

/* Records the device's fault, if it has one. */
bool device_is_well(rig_t *rig);

/* Zeroed memory, and a copy of the start of a buffer. Both last until the check ends, and are NULL
 * after a problem. */
void *hold(rig_t *rig, size_t bytes);
void *fetch(rig_t *rig, const buffer_t *buffer, size_t bytes);

/* Draws a pool, and fills in the rig's sample, pool and report. */
bool draw(rig_t *rig, pool_state_t state);

/* A row of the input as kernels should see it. One that is not finite has the weight 0. */
match_t input_row(const rig_t *rig, size_t row);

pose_t true_pose(const rig_t *rig, size_t model);

candidate_t candidate_at(pose_t pose, double spread);
vec3 lever_of(pose_t pose, vec3 source);
vec3 residual_of(pose_t pose, vec3 source, vec3 target);

/* As in kernels/pool/clump.cl. */
uint32_t hash_point(uint32_t hash, vec3 p);
uint32_t hash_bits(uint32_t hash, uint32_t bits);

bool check_survey(rig_t *rig);
bool check_sample(rig_t *rig);
bool check_screen(rig_t *rig);
bool check_clumps(rig_t *rig);
bool check_vote(rig_t *rig);
bool check_clear(rig_t *rig);
bool check_merge(rig_t *rig);
bool check_peaks(rig_t *rig);
bool check_angles(rig_t *rig);
bool check_polish(rig_t *rig);
bool check_anchor(rig_t *rig);
bool check_rank(rig_t *rig);
bool check_overlap(rig_t *rig);
bool check_cover(rig_t *rig);
bool check_judge(rig_t *rig);
bool check_chance(rig_t *rig);
bool check_refit(rig_t *rig);
bool check_mixture(rig_t *rig);
bool check_repeats(rig_t *rig);
bool check_draw(rig_t *rig);
bool check_mesh(rig_t *rig);
bool check_cells(rig_t *rig);
bool check_thin(rig_t *rig);
bool check_normals(rig_t *rig);
bool check_features(rig_t *rig);
bool check_field(rig_t *rig);
bool check_match(rig_t *rig);
bool check_fit(rig_t *rig);
bool check_turn(rig_t *rig);
bool check_contact(rig_t *rig);
bool check_step(rig_t *rig);

#endif
