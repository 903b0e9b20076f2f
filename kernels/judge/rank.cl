/* Orders candidates by score, and merges those that are the same model. */

/* A faint candidate this near to a strong one lives on the tail of its noise. */
#define HALO_RADIUS 4.0f
#define HALO_SHARE 0.1f

INLINE void strike_duplicates(global const candidate_t *stronger, global candidate_t *candidates,
                              uint count, float same)
{
    for (uint i = member(); i < count; i += TEAM) {
        if (candidates[i].score < 0)
            continue;
        candidate_t c = candidates[i], other = *stronger;
        float limit = c.score < HALO_SHARE * other.score ? HALO_RADIUS : same;
        if (!(displacement(&other, &c) >= limit))
            candidates[i].score = -1;
    }
}

/* Writes the `slots` best of `candidates` to `ranked`, from `first` on, leaving out duplicates,
 * which are nearer than `same`, of each other and of the models already found. One of those with
 * the score 0 is a line, whose pose is arbitrary and rules out nothing. One team. */
TEAM_KERNEL void rank(global candidate_t *candidates, uint count, global const candidate_t *found,
                      uint found_count, global candidate_t *ranked, uint first, uint slots,
                      float same)
{
    local team_t team;
    for (uint k = 0; k < found_count; k++)
        strike_duplicates(found + k, candidates, found[k].score > 0 ? count : 0, same);
    ranked += first;
    uint k = 0;
    do {
        float score = -1;
        uint best = 0;
        for (uint i = member(); i < count; i += TEAM) {
            best = candidates[i].score > score ? i : best;
            score = fmax(score, candidates[i].score);
        }
        best = team_best(&team, score, best);
        if (member() == 0 && count == 0) {
            ranked[k] = (candidate_t){.score = -1};
        } else if (member() == 0) {
            ranked[k] = candidates[best];
            candidates[best].score = -1;
        }
        team_sync();
        strike_duplicates(ranked + k, candidates, k + 1 < slots && ranked[k].score >= 0 ? count : 0,
                          same);
    } while (ranked[k++].score >= 0 && k < slots);
    for (k += member(); k < slots; k += TEAM)
        ranked[k] = (candidate_t){.score = -1};
}
