/* The first part of a climb, in steps of the height, with knots that follow the crest as it sharpens. */
#ifndef FB_WAVE_RISE_H
#define FB_WAVE_RISE_H

#include "solver/path.h"
#include "wave/refine.h"

typedef enum {
  FB_RISE_ARRIVED,
  FB_RISE_STUCK,   /* no step is short enough */
  FB_RISE_HIGHEST, /* the flow at the crest has as good as stopped */
  FB_RISE_BENDS    /* the height is no good parameter any more, or the surface soon no graph */
} FbRiseEnd;

typedef struct {
  FbWaveTask  task;
  FbHierarchy hierarchy;
  PetscInt    level;
  PetscBool   may_bend;                 /* it watches for FB_RISE_BENDS */
  PetscReal   ceiling;                  /* above which it ends so in any case */
  FbPath      path;                     /* on that level. Its t is the height */
  FbCurve     curve;                    /* of the latest solve */
  PetscReal   headroom, headroom_slope; /* the slope is by the height */
  FbRiseEnd   end;
} FbRise;

/* The first five members are given, and the path's goal. It starts from the flat flow if the guess is NULL, and leaves
   the path's solver, at the last wave, to the caller. */
PetscErrorCode FbRiseFollow(FbRise *rise, MPI_Comm comm, FbProblem *problem, const char prefix[], const FbPatch *guess);

/* The height at which the headroom would be gone. */
static inline PetscReal FbRiseLimit(const FbRise *rise)
{
  return rise->headroom_slope < 0 ? rise->path.last.t - rise->headroom / rise->headroom_slope : INFINITY;
}

#endif
