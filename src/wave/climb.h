/* From the flat flow up to a wave of the given height on a coarse mesh, and from there to finer ones. The wave rises in
   steps of its height while that works. Pseudo-arclength continuation takes over for overhangs, for turning points, and
   for the events of a wave with several crests. */
#ifndef FB_WAVE_CLIMB_H
#define FB_WAVE_CLIMB_H

#include "analysis/branch/continuation.h"
#include "wave/rise.h"

/* The caller gives the store and the first part of the rise, zeroes the rest, and frees the continuation's tangent. */
typedef struct {
  FbRise         rise;
  FbStore       *store;
  FbContinuation continuation;
  PetscBool      arrived; /* at the height */
  PetscReal      event;   /* the height of the last climb's first event, or else of its end */
} FbClimb;

/* Gives the solver of the last wave that was found. The outcome has converged at the height, and also where the user's
   `settings`, which apply to several crests, end the branch. A climb may be repeated on a finer mesh. */
PetscErrorCode FbClimbFollow(FbClimb *climb, const FbMethod *method, const FbContinuation *settings, FbNewton **newton,
                             FbOutcome *outcome);

#define FB_REFINEMENT_STAGE "refinement"

/* Takes the wave of a climb that has arrived to the climb's own mesh if `finer` is NULL, and then to each finer one.
   Measures the wave, and estimates the error of its numbers from the mesh before. It offers a checkpoint on each mesh,
   and goes on from the recorder's restart if that is one of them. */
PetscErrorCode FbClimbRefine(FbClimb *climb, const FbMethod *finer, FbCoarseLevels *coarse_levels, FbNewton **newton,
                             FbOutcome *outcome);

/* Completes the run. It may still find the wave impossible, or its estimate too low. */
PetscErrorCode FbClimbRecord(const FbClimb *climb, const FbNewton *newton, FbEstimate *estimate, FbOutcome *outcome);

#endif
