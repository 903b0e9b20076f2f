/* libaoresp finds the rotation, or several, between matched 3D points when most matches are wrong.
 * For whole scans it makes the matches too: see aoresp_register() and aoresp_align().
 *
 * Row i of `source` is matched to row i of `target`. A match is an inlier of a model (R, t) when
 *
 *     | target - (scale R source + t) | <= noise_bound
 *
 * where points are columns, R is a proper rotation, and the scale is 1 unless it is estimated.
 * Angles are in radians.
 *
 * The simplest use is aoresp_create(), aoresp_estimate() and aoresp_get_model().
 *
 * The library never prints, exits or aborts, and contexts share no state. A context serves one
 * thread at a time, and any number of contexts may work at once. Each starts helper threads when a
 * call first needs them. They take no signals, sleep when idle and end with the context. A call
 * leaves the floating-point state as it was, and the signal handlers too unless a driver is named.
 * A context works on in a forked child, but OpenCL drivers do not, so there it runs inline.
 *
 * Structs that you allocate start with their size: zero them, then set `size` to their sizeof. Zero
 * is the default of every other field. Structs that the library hands out may grow at their end, so
 * reach each one through its accessor and not by pointer arithmetic. */
#ifndef AORESP_H
#define AORESP_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#define AORESP_API __attribute__((visibility("default")))
#else
#define AORESP_API
#endif

#define AORESP_VERSION_MAJOR 1
#define AORESP_VERSION_MINOR 3
#define AORESP_VERSION_PATCH 0

#define AORESP_MAX_MATCHES 1000000000
#define AORESP_MAX_MODELS 32
#define AORESP_MAX_CANDIDATES 32
#define AORESP_MAX_SCANS 4096

/* Errors are negative. The positive values are outcomes: the call worked and found no model. */
typedef enum aoresp_status {
    AORESP_OK = 0,
    AORESP_NO_CONSENSUS = 1,     /* no candidate has more support than chance would give it */
    AORESP_DEGENERATE = 2,       /* the matches that agree lie on one line, so a turn stays free */
    AORESP_ERROR_ARGUMENT = -1,  /* a bad pointer, option or input */
    AORESP_ERROR_MEMORY = -2,    /* the host or the device ran out of memory */
    AORESP_ERROR_NO_DEVICE = -3, /* no OpenCL device, or none that fits the request */
    AORESP_ERROR_BUILD = -4,     /* the kernels could not be read or compiled */
    AORESP_ERROR_DEVICE = -5,    /* an OpenCL call failed */
    AORESP_ERROR_CANCELLED = -6  /* the progress callback asked to stop */
} aoresp_status;

/* The version of the library that is running, such as "1.3.0". */
AORESP_API const char *aoresp_version(void);

/* A status as one word, such as "ok" or "no_consensus". Never NULL. */
AORESP_API const char *aoresp_status_name(aoresp_status status);

/* ---- Devices and contexts ------------------------------------------------------------------- */

typedef enum aoresp_device_kind {
    AORESP_DEVICE_OTHER = 0,
    AORESP_DEVICE_CPU = 1,
    AORESP_DEVICE_GPU = 2
} aoresp_device_kind;

typedef struct aoresp_device_info {
    size_t size;
    uint64_t memory; /* bytes */
    aoresp_device_kind kind;
    uint32_t compute_units;
    char name[256];
    char platform[256];
    char driver[256];
} aoresp_device_info;

/* Describes the OpenCL device with this index, counting from 0 through all platforms. Returns
 * AORESP_ERROR_NO_DEVICE past the last one. */
AORESP_API aoresp_status aoresp_describe_device(size_t index, aoresp_device_info *info);

/* A device, its compiled kernels, buffers that are used again, and the last call's results. */
typedef struct aoresp_context aoresp_context;

/* Makes a context. Keep it: its buffers and compiled kernels serve all later estimates.
 *
 * With `device` NULL or "", large estimates go to the best GPU if there is one, which is opened
 * when it is first needed. All others run inline, on as many cores as their work is worth.
 * Otherwise `device`, or else $AORESP_DEVICE, names the one that runs everything: "inline",
 * "opencl" for the best OpenCL device, an index, "gpu", "cpu" or part of a name in any case. That
 * is opened at once, and compiling its kernels takes far longer than an estimate.
 *
 * Even on failure *context is set, so that aoresp_message() can name the cause, and must be
 * destroyed. It is NULL only if there was no memory for it. */
AORESP_API aoresp_status aoresp_create(aoresp_context **context, const char *device);

/* Frees a context and its results. NULL is allowed. */
AORESP_API void aoresp_destroy(aoresp_context *context);

/* Why the last call on the context did not return AORESP_OK, and what to do about it; "" if it did.
 * Never NULL, even for a NULL context. Valid until the next estimate. */
AORESP_API const char *aoresp_message(const aoresp_context *context);

/* The name of the device that ran the last estimate, or that opened first; "" if there is none.
 * Valid as long as the context. */
AORESP_API const char *aoresp_device_name(const aoresp_context *context);

/* If the last estimate was meant for a GPU or a named device, but had to run inline: why. Else "".
 * Valid as long as the context. */
AORESP_API const char *aoresp_fallback_reason(const aoresp_context *context);

/* ---- Estimation ----------------------------------------------------------------------------- */

typedef enum aoresp_type { AORESP_FLOAT = 0, AORESP_DOUBLE = 1 } aoresp_type;

/* Coordinate k of row i is at (const char *)data + i * row_stride + k * axis_stride.
 *
 *     layout             row_stride          axis_stride
 *     N x 3              0                   0
 *     N x 6              6 * sizeof(T)       0               (the target's data is 3 further on)
 *     3 x N              sizeof(T)           N * sizeof(T)
 *     pcl::PointXYZ      16                  0
 *
 * The inline device and OpenCL's CPU devices read floats and doubles where they lie, and the first
 * three of these layouts fastest. A GPU gets a copy as N x 3 floats. */
typedef struct aoresp_points {
    size_t size;
    const void *data;
    size_t count;
    ptrdiff_t row_stride;  /* bytes; 0 means three times the size of the type */
    ptrdiff_t axis_stride; /* bytes; 0 means the size of the type */
    aoresp_type type;
    uint32_t reserved; /* must be 0 */
} aoresp_points;

typedef enum aoresp_method {
    AORESP_METHOD_AUTO = 0,       /* as much of each vote as the evidence calls for */
    AORESP_METHOD_AXIS_ANGLE = 1, /* the axis vote, then the angle vote */
    AORESP_METHOD_JOINT = 2       /* one vote for the whole rotation */
} aoresp_method;

enum {
    /* Estimate t too. Not with a given translation, directions, VOTE_ALL or METHOD_AXIS_ANGLE. */
    AORESP_RIGID = 1 << 0,
    /* Scale source and (target - translation) to length 1. noise_bound and rms are then angles. */
    AORESP_DIRECTIONS = 1 << 1,
    /* Let every match vote, in place of a sample that grows as needed. */
    AORESP_VOTE_ALL = 1 << 2,
    /* Keep a picture of the votes for aoresp_get_votes(). The models stay the same. */
    AORESP_KEEP_VOTES = 1 << 3,
    /* Time each kernel for aoresp_get_stage(). The call waits for each, so it is slower. */
    AORESP_PROFILE = 1 << 4,
    /* Estimate the scale too. It implies AORESP_RIGID. The bound is in the target's units. */
    AORESP_SCALE = 1 << 5,
    /* The rotation is about `axis`, so only its angle is free. Not with METHOD_JOINT. */
    AORESP_AXIS = 1 << 6,
    /* Find the noise bound from the data: see aoresp_noise_bound(). Leave noise_bound 0. */
    AORESP_AUTO_BOUND = 1 << 7,
    /* In place of `weights`, the call gets each match's standard deviation in one coordinate, in
     * the target's units or in radians. Each must be positive and finite. A match is fitted by its
     * own, and is an inlier within 3.75 of them. Leave noise_bound 0. */
    AORESP_SIGMAS = 1 << 8,
    /* Plain least squares on every usable match, with no search. Leave noise_bound 0. */
    AORESP_KEEP_ALL = 1 << 9,
    /* Points have two coordinates, and a row_stride of 0 means two numbers. Their z is 0, and the
     * rotation is about z. Not for OpenCL buffers. */
    AORESP_PLANAR = 1 << 10,
    /* For aoresp_register() alone: t is `translation`, and is not estimated. */
    AORESP_KNOWN_TRANSLATION = 1 << 11,
    /* For scans alone: leave out the last step, which refines the pose on all the points. */
    AORESP_COARSE = 1 << 12
};

/* Called on the calling thread between the steps of an estimate. `fraction` rises from 0 to 1 over
 * the longest search that could be needed, so an easy one jumps to 1. Return nonzero to cancel.
 * It must not use the context. */
typedef int (*aoresp_progress)(void *user, double fraction);

typedef struct aoresp_options {
    size_t size;
    /* The largest distance of an inlier, about 3.5 times the noise's standard deviation in one
     * coordinate. It is required, unless a flag says to leave it 0. For floats it must be at
     * least 5e-7 of the points' typical distance from the origin (with AORESP_RIGID, from their
     * centre). Doubles may go down to their own rounding. */
    double noise_bound;
    double translation[3]; /* t, if it is known */
    /* The search ends once a model with this share of the matches would have shown. From 0.0001 to
     * 1; 0 means 0.0005. A weaker model that turns up is still reported. */
    double min_inlier_share;
    uint64_t seed; /* chooses the samples */
    aoresp_progress progress;
    void *progress_user;
    uint32_t max_models; /* up to AORESP_MAX_MODELS; 0 means 1 */
    uint32_t flags;
    aoresp_method method;
    uint32_t reserved; /* must be 0 */
    double axis[3];    /* with AORESP_AXIS; of any length but 0 */
    /* NULL, or room for each match's distance from its model, or if it has none from the strongest
     * or the best guess. NaN for a row that is skipped, and after AORESP_DEGENERATE. It costs
     * one more pass, and is for aoresp_estimate() alone. */
    float *residuals;
    /* Up to AORESP_MAX_CANDIDATES, for aoresp_get_candidate(). The search then looks further. */
    uint64_t max_candidates;
    /* The most threads that run the inline kernels, the caller's among them. 0 means the cores that
     * the process may use, going by its affinity and its container's quota. No result depends on
     * it. */
    uint64_t threads;
    /* Seconds after which the search ends with the best so far: see AORESP_WARNING_TIME_LIMIT. The
     * call returns within twice this, plus one pass over the rows, once its device is open. 0 means
     * none. */
    double time_limit;
} aoresp_options;

/* Finds up to max_models models. Needs at least 2 usable matches, or 3 with AORESP_RIGID, and one
 * fewer with AORESP_AXIS.
 *
 * weights  NULL, or one finite weight >= 0 for each match. They steer the votes, the ranking and
 *          the fit, and only their ratios matter. Zero removes a match.
 * labels   NULL, or room for one label for each match: the index of the model that fits it best
 *          among those of which it is an inlier, else -1. Unspecified after an error.
 *
 * Rows that hold NaN or infinity, and zero rows under AORESP_DIRECTIONS, are skipped and counted.
 * The same input and options give the same bits on one device. The call drops the results of the
 * one before, keeps none of your pointers, and leaves the context usable whatever it returns. */
AORESP_API aoresp_status aoresp_estimate(aoresp_context *context, const aoresp_points *source,
                                         const aoresp_points *target, const float *weights,
                                         const aoresp_options *options, int32_t *labels);

/* ---- Two whole scans ------------------------------------------------------------------------ */

/* Fields that aoresp_options has too mean the same here. */
typedef struct aoresp_register_options {
    size_t size;
    /* The search thins the scans to one point in each cube of this size, in the target's units. 0
     * tries a few sizes, coarse first. At most 4,194,304 points may be left of either scan. */
    double voxel;
    double axis[3];        /* with AORESP_AXIS */
    double translation[3]; /* with AORESP_KNOWN_TRANSLATION */
    uint64_t seed, threads;
    double time_limit; /* one pass over each scan is always made */
    aoresp_progress progress;
    void *progress_user;
    uint32_t flags; /* those two, AORESP_SCALE, AORESP_COARSE and AORESP_PROFILE */
    uint32_t max_candidates;
    /* NULL, or a pose to refine and judge in place of a search: a 4 x 4 matrix, row by row. */
    const double *guess;
} aoresp_register_options;

/* Finds the rigid motion that lays the source scan on the target, with no matches and no first
 * guess, and refines it down to the spacing of the points. The scans must be of surfaces, have at
 * least 32 distinct points each, and be in the same units unless AORESP_SCALE is set. `options` may
 * be NULL. Points that are not finite are skipped and counted.
 *
 * A model's inliers and rms are those of the matches that the call makes. Its covariance, stddev
 * and surface_rms are those of the surfaces. It returns AORESP_NO_CONSENSUS if the scans do not
 * seem to belong together, and never AORESP_DEGENERATE. */
AORESP_API aoresp_status aoresp_register(aoresp_context *context, const aoresp_points *source,
                                         const aoresp_points *target,
                                         const aoresp_register_options *options);

/* A scan that is prepared once for any number of calls. It holds a copy of its points, and keeps
 * each thinned level that a call makes of them, so it grows as it is used. It belongs to no context
 * and no device: any number of threads may use it at once, each with its own context, and it works
 * on in a forked child. It gives the same results as its points would. */
typedef struct aoresp_scan aoresp_scan;

/* A scan in any of its forms: points, a mesh, or prepared. */
typedef struct aoresp_surface {
    size_t size;
    const aoresp_points *points; /* set either this or the next */
    aoresp_scan *prepared;
    /* NULL, or three indices of points for each triangle. The surface is then that of the
     * triangles, whatever their size. One with a corner that is not finite is left out. */
    const uint32_t *triangles;
    size_t triangle_count;
} aoresp_surface;

/* Makes a scan of points or of a mesh, and keeps none of your pointers. You own *scan, which may
 * outlive the context. It is NULL after an error. */
AORESP_API aoresp_status aoresp_prepare_scan(aoresp_context *context, const aoresp_surface *surface,
                                             aoresp_scan **scan);

/* The scan's own copy of its points, as N x 3, for as long as it lives. NULL for a mesh. */
AORESP_API const aoresp_points *aoresp_scan_points(const aoresp_scan *scan);

/* Frees a scan that no call is using. NULL is allowed. */
AORESP_API void aoresp_destroy_scan(aoresp_scan *scan);

/* aoresp_register(), for scans in any form. */
AORESP_API aoresp_status aoresp_register_surfaces(aoresp_context *context,
                                                  const aoresp_surface *source,
                                                  const aoresp_surface *target,
                                                  const aoresp_register_options *options);

/* ---- Results: valid until the context's next estimate. A NULL context has none. -------------- */

/* Hamilton's convention: (w, x, y, z) = (cos(angle / 2), axis sin(angle / 2)), with w >= 0. */
typedef struct aoresp_quaternion {
    double w, x, y, z;
} aoresp_quaternion;

typedef struct aoresp_model {
    /* target[i] = scale (sum of rotation[i][j] source[j]) + translation[i] */
    double rotation[3][3];
    double translation[3];
    aoresp_quaternion quaternion;
    double axis[3]; /* of length 1; (0, 0, 1) when the angle is 0 */
    double angle;   /* from 0 to pi, counter-clockwise when the axis points at you */
    uint64_t inliers;
    double expected_by_chance; /* inliers that it would have if targets were paired at random */
    double rms;                /* of the inliers' residuals */
    double stddev; /* the RMS angle to the true rotation: sqrt(trace of the covariance of a) */
    /* Of (a, d), where the true model is (exp([a]x) R, t + d). d is 0 without AORESP_RIGID. */
    double covariance[6][6];
    double scale, scale_stddev; /* 1 and 0 without AORESP_SCALE */
    double overlap; /* after aoresp_register(): the share of the thinned source within a voxel of
                       the target */
    double surface_rms; /* and the RMS distance between the surfaces where they touch */
} aoresp_model;

/* How many models were found: 0 unless the estimate returned AORESP_OK. */
AORESP_API size_t aoresp_model_count(const aoresp_context *context);

/* The models, by falling total weight of their inliers. NULL past the last one. */
AORESP_API const aoresp_model *aoresp_get_model(const aoresp_context *context, size_t index);

/* After AORESP_NO_CONSENSUS, the best candidate, which may well be wrong. There always is one, and
 * its `inliers` may say that it is worthless. NULL after any other status. */
AORESP_API const aoresp_model *aoresp_get_best_guess(const aoresp_context *context);

/* The best distinct poses, whatever the status, for a check of your own such as ICP: up to
 * max_candidates, best first. Each is fitted and counted as if it were alone. NULL past the last.
 */
AORESP_API const aoresp_model *aoresp_get_candidate(const aoresp_context *context, size_t index);

typedef enum aoresp_warning_code {
    /* With AORESP_OK: a distinct pose that was not returned fits about as well. */
    AORESP_WARNING_AMBIGUOUS = 1,
    /* With AORESP_NO_CONSENSUS: that kind of motion fits far more of the matches. */
    AORESP_WARNING_NEEDS_TRANSLATION = 2,
    AORESP_WARNING_NEEDS_SCALE = 3,
    AORESP_WARNING_MIRRORED = 4,
    /* With any outcome: the time limit left work undone. A pose that the search was not yet sure of
     * is only the best guess. It comes after any other warning. */
    AORESP_WARNING_TIME_LIMIT = 5,
    /* With AORESP_OK from aoresp_register(): the scans could slide or turn along their contact. */
    AORESP_WARNING_UNCONSTRAINED = 6
} aoresp_warning_code;

typedef struct aoresp_warning {
    aoresp_warning_code code; /* later releases may add codes */
    const char *name;         /* the code as one word, such as "needs_scale" */
    const char *message;      /* what was seen, and what to do */
} aoresp_warning;

/* NULL past the last one, and so for the index 0 when all is well. */
AORESP_API const aoresp_warning *aoresp_get_warning(const aoresp_context *context, size_t index);

/* The bound that the estimate used: the one given, or the one it found. With AORESP_SIGMAS it is
 * that of a typical match, and with AORESP_KEEP_ALL the largest residual. 0 after an error. */
AORESP_API double aoresp_noise_bound(const aoresp_context *context);

/* The voxel of the level that decided a registration. 0 after any other call, or an error. */
AORESP_API double aoresp_voxel(const aoresp_context *context);

/* How many matches there were: those given, or those that aoresp_register() made. */
AORESP_API size_t aoresp_match_count(const aoresp_context *context);

/* How many rows were skipped. */
AORESP_API size_t aoresp_skipped_count(const aoresp_context *context);

/* The axis vote and the angle vote of a sample of the matches, in units of about one match. With
 * AORESP_RIGID the first model's translation is taken out beforehand.
 *
 * An axis r with r.z >= 0 (negate any other) lies at column side / 2 + radius r.x / (1 + r.z) and
 * at row side / 2 + radius r.y / (1 + r.z) of the disc. Bin b of a histogram starts at the angle
 * 2 pi b / bins - pi. */
typedef struct aoresp_votes {
    const float *disc; /* side x side, row by row */
    size_t side;
    double radius;
    const float *angles; /* histograms x bins: about the axis of each model, or of the best guess */
    size_t histograms, bins;
    size_t voters; /* the matches that voted */
} aoresp_votes;

/* NULL unless the estimate had AORESP_KEEP_VOTES and returned no error. */
AORESP_API const aoresp_votes *aoresp_get_votes(const aoresp_context *context);

typedef struct aoresp_stage {
    const char *name; /* of the kernel */
    uint64_t launches;
    double seconds; /* on the device */
} aoresp_stage;

/* The time in each kernel, after an estimate with AORESP_PROFILE. NULL past the last one. */
AORESP_API const aoresp_stage *aoresp_get_stage(const aoresp_context *context, size_t index);

/* ---- Many scans ----------------------------------------------------------------------------- */

/* Fills in the surface of one scan, whose size is set. Its memory must last until the next call,
 * and a prepared scan until the end. It is called on the calling thread, for each scan once before
 * the long work, and again when the scan's points are needed. Return nonzero to cancel. It must not
 * use the context. */
typedef int (*aoresp_loader)(void *user, size_t index, aoresp_surface *surface);

typedef enum aoresp_link_state {
    AORESP_LINK_UNCONFIRMED = 0, /* it is trusted or holds its group together, and is on no loop */
    AORESP_LINK_CONFIRMED = 1,   /* the poses agree with it, and it is on a loop of such links */
    AORESP_LINK_CONTRADICTED =
        2, /* it was trusted alone, but other links or the surfaces are against it */
    AORESP_LINK_DOUBTFUL = 3 /* for links that you give: a best guess, or a model with a warning */
} aoresp_link_state;

/* The registration of one scan on another. */
typedef struct aoresp_link {
    size_t size;
    size_t source, target;
    aoresp_link_state state;
    uint32_t reserved; /* must be 0 */
    aoresp_model
        model; /* of one that you give, the rotation, translation and covariance are read */
} aoresp_link;

typedef struct aoresp_site {
    size_t size;
    size_t count; /* of the scans, up to AORESP_MAX_SCANS */
    aoresp_loader load;
    void *user;
    const char *const *names; /* NULL, or one for each scan, for messages */
    /* NULL, or links that were made elsewhere. No others are then made, and none is refined. The
     * size of the first serves for all. */
    const aoresp_link *links;
    size_t link_count;
} aoresp_site;

/* Brings scans in any order into one frame. It registers pairs of them, joins them into groups
 * where the links and the surfaces bear that out, and adjusts all poses together. It holds about a
 * megabyte of each scan, and all the points of only a few at a time.
 *
 * `options` may be NULL. They cannot have a translation, a guess, candidates, a scale or a profile.
 * It returns AORESP_OK if all scans are in one group, and else AORESP_NO_CONSENSUS. Either way each
 * scan has a placement. One pass over each scan is made whatever the time limit. */
AORESP_API aoresp_status aoresp_align(aoresp_context *context, const aoresp_site *site,
                                      const aoresp_register_options *options);

typedef struct aoresp_placement {
    size_t group;           /* from 0, by falling size */
    double transform[4][4]; /* into the frame of the group's first scan */
} aoresp_placement;

/* After aoresp_align(), until the context's next call. NULL past the last one. */
AORESP_API const aoresp_placement *aoresp_get_placement(const aoresp_context *context, size_t scan);
AORESP_API const aoresp_link *aoresp_get_link(const aoresp_context *context, size_t index);

/* ---- Many problems at once ------------------------------------------------------------------ */

/* The arguments of one aoresp_estimate(). */
typedef struct aoresp_problem {
    size_t size;
    const aoresp_points *source, *target;
    const float *weights;
    int32_t *labels;
    float *residuals;
} aoresp_problem;

/* The gist of a problem's results. */
typedef struct aoresp_summary {
    size_t size;
    aoresp_status status;
    aoresp_warning_code warning; /* of the first; 0 if there is none */
    size_t model_count, skipped;
    double noise_bound;
    aoresp_model model; /* the strongest; all 0 if there is none */
} aoresp_summary;

/* Solves `count` problems with the same options, on up to `threads` threads in all, or with 0 on as
 * many as the options say. Each gets the results that aoresp_estimate() would give it, with a time
 * limit of its own, and one that fails stops no other. Small ones run side by side, and large ones
 * in turn.
 *
 * `summaries` is NULL, or has room for one for each problem. The size of the first element of each
 * array serves for all. The options cannot ask for residuals, votes or a profile. Their progress
 * callback hears of the whole call, on the calling thread.
 *
 * The status is that of the call: AORESP_OK if each problem has a status of its own. */
AORESP_API aoresp_status aoresp_estimate_many(aoresp_context *context,
                                              const aoresp_problem *problems, size_t count,
                                              const aoresp_options *options, size_t threads,
                                              aoresp_summary *summaries);

/* After aoresp_estimate_many(): makes aoresp_message(), aoresp_device_name() and the accessors of
 * results speak of this problem, until the next is selected. Returns its status. */
AORESP_API aoresp_status aoresp_select_problem(aoresp_context *context, size_t index);

#ifdef __cplusplus
}
#endif

#endif
