/* From the flat flow up to a wave of the given height on a coarse mesh, and from there to the mesh asked for. */
#ifndef FB_WAVE_CLIMB_H
#define FB_WAVE_CLIMB_H

#include "analysis/continuation.h"
#include "wave/refine.h"

typedef struct {
  FbWaveTask      task;
  MPI_Comm        comm;
  FbProblem      *problem;
  FbMethod        method;
  const char     *prefix;
  const FbPatch  *guess;        /* to start from instead, with the problem's unknowns set to its own; or NULL */
  FbContinuation *continuation; /* the user's settings, for a wave with several crests */
  FbStore        *store;
  PetscReal       uneventful; /* a height below which there is known to be no event */
} FbClimbOrder;

/* Gives the solver of the last wave that was found, and the estimate if that is the one asked for. */
PetscErrorCode FbClimb(const FbClimbOrder *order, FbNewton **newton, FbEstimate *estimate);

#endif
