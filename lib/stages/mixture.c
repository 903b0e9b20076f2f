#include "mixture.h"

enum { CPU_ROWS = 2048, GPU_ROWS = 2 * GPU_TEAM }; /* for one team */

bool aoresp__add_mixture(workspace_t *work, size_t rows, const mixture_t *mixture, double *sums)
{
    const size_t room = CHANCE_TEAMS * sizeof(chance_t) / (MIX_SUMS * sizeof(float));
    size_t teams =
        smaller(blocks_of(rows, work->device->shape == SHAPE_GPU ? GPU_ROWS : CPU_ROWS), room);
    SHARE(work->device, KERNEL_MIXTURE, teams, 3.0 * (double)rows, ARG_BUFFER(work->sample),
          ARG(work->stride), ARG_UINT(rows), ARG(*mixture), ARG_BUFFER(work->chances));
    aoresp__read(work->device, &work->chances, 0, work->host_sums.block,
                 teams * MIX_SUMS * sizeof(float));
    if (!aoresp__wait(work->device))
        return false;
    const float *parts = work->host_sums.block;
    for (size_t team = 0; team < teams; team++, parts += MIX_SUMS) {
        for (size_t k = 0; k < MIX_WORST; k++)
            sums[k] += parts[k];
        sums[MIX_WORST] = higher(parts[MIX_WORST], sums[MIX_WORST]);
    }
    return true;
}
