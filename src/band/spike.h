/* The reduced (SPIKE) system, which joins the ranks' blocks of a line. A block's tips are its first and last w entries,
   and its halo the w entries on either side. Recursive doubling solves the system in log₂ P exchanges on P ranks. */
#ifndef FB_BAND_SPIKE_H
#define FB_BAND_SPIKE_H

#include "base/compat.h"

typedef struct FbSpikeData *FbSpike;

/* The row of tip t, which is out of range in a block shorter than w. */
static inline PetscInt FbTipRow(PetscInt rows, PetscInt w, PetscInt t)
{
  return t < w ? t : rows - 2 * w + t;
}

/* Collective. `responses` has a row for each of this rank's tips, with its response to each entry of the halo. Here and
   below, a tip that is out of range has zeros. */
PetscErrorCode FbSpikeCreate(MPI_Comm comm, PetscBool periodic, PetscInt rows, PetscInt w, const PetscReal responses[],
                             FbSpike *spike);
PetscErrorCode FbSpikeDestroy(FbSpike *spike);

/* Turns the tips for a halo of zeros into the true halo. Each has a row with an entry for each line. */
PetscErrorCode FbSpikeSolve(FbSpike spike, PetscInt lines, PetscReal values[]);

#endif
