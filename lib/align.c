/* The public calls on many scans. Inline, each thread registers with a context of its own. */
#include <stdlib.h>

#include "base/sized.h"
#include "context.h"

#define REFUSE(...) aoresp__fail(fault, AORESP_ERROR_ARGUMENT, __VA_ARGS__)

static bool check_site(fault_t *fault, aoresp_site *site, const aoresp_site *theirs,
                       const pair_t *pair)
{
    if (!aoresp__copy_sized(fault, "site", site, sizeof *site, theirs,
                            SIZE_UP_TO(aoresp_site, link_count)))
        return false;
    if (site->count == 0 || site->count > AORESP_MAX_SCANS)
        return REFUSE("there are %zu scans: give from 1 to %d", site->count, AORESP_MAX_SCANS);
    if (!site->load || (!site->links && site->link_count > 0))
        return REFUSE("site->%s is NULL: set it", site->load ? "links" : "load");
    return !(pair->options.guess || pair->options.max_candidates ||
             asks_for(pair, AORESP_KNOWN_TRANSLATION | AORESP_SCALE | AORESP_PROFILE)) ||
           REFUSE("an alignment takes no translation, guess, candidates, scale or profile");
}

/* The work gets done without a helper that gets no context. */
static void add_hands(aoresp_context *context, site_t *site, aoresp_context **helpers, size_t count)
{
    for (; site->hand_count < count; site->hand_count++) {
        aoresp_context **helper = &helpers[site->hand_count];
        pair_t pair = {.options = site->hands->pair.options, .axis = site->hands->pair.axis};
        pair.options.threads = 1, pair.options.progress = NULL, pair.options.time_limit = 0;
        if (aoresp_create(helper, aoresp_device_name(context)) != AORESP_OK ||
            !aoresp__open_desk(*helper, &pair))
            return;
        site->hands[site->hand_count] = (hand_t){pair, &(*helper)->results};
    }
}

static void align_with(aoresp_context *context, site_t *site, const pair_t *pair)
{
    size_t count = pair->engine->device.is_inline
                       ? smaller(aoresp__thread_limit(&context->engines.threads), site->given.count)
                       : 1;
    aoresp_context *helpers[MAX_THREADS] = {0};
    watch_t unwatched = {.fault = &context->fault};
    if (!aoresp__resize(&context->fault, (void **)&site->hands, count * sizeof *site->hands))
        return;
    site->hands[site->hand_count++] = (hand_t){*pair, &context->results};
    site->hands->pair.watch = &unwatched;
    add_hands(context, site, helpers, smaller(count, MAX_THREADS));
    aoresp__align_site(site, &context->alignment, &context->results);
    for (size_t k = 0; k < MAX_THREADS; k++)
        aoresp_destroy(helpers[k]);
    free(site->hands);
}

aoresp_status aoresp_align(aoresp_context *context, const aoresp_site *site,
                           const aoresp_register_options *options)
{
    if (!aoresp__begin_call(context))
        return refusal(context);
    pair_t pair = {0};
    site_t own = {.watch = &context->watch};
    if (aoresp__take_register_options(&context->fault, &pair, options) &&
        check_site(&context->fault, &own.given, site, &pair) && aoresp__open_desk(context, &pair))
        align_with(context, &own, &pair);
    return aoresp__close_desk(context, &pair);
}

const aoresp_placement *aoresp_get_placement(const aoresp_context *context, size_t scan)
{
    return context && scan < context->alignment.scan_count
               ? (const aoresp_placement *)context->alignment.placements.block + scan
               : NULL;
}

const aoresp_link *aoresp_get_link(const aoresp_context *context, size_t index)
{
    return context && index < context->alignment.link_count
               ? (const aoresp_link *)context->alignment.links.block + index
               : NULL;
}
