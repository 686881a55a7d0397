/* The first part of a climb, in steps of the height, with knots that follow the crest as it sharpens. */
#ifndef FB_WAVE_RISE_H
#define FB_WAVE_RISE_H

#include "solver/path.h"
#include "wave/wave.h"

typedef enum {
  FB_RISE_ARRIVED,
  FB_RISE_STUCK,   /* no step is short enough */
  FB_RISE_HIGHEST, /* the flow at the crest has as good as stopped */
  FB_RISE_BENDS    /* the height is no good parameter any more, or the surface soon no graph */
} FbRiseEnd;

typedef struct {
  const FbWaveProblem *wave;
  MPI_Comm             comm;
  const FbProblem     *problem; /* that of the guess, or the model */
  const char          *prefix;
  const FbPatch       *guess; /* NULL for the flat flow */
  FbRecorder          *recorder;

  FbHierarchy hierarchy;
  PetscInt    level;
  PetscReal   gradings[2]; /* of the knots along and across, for the next mesh */
  PetscReal   ceiling;     /* with several crests, the height above which there may be events */

  FbPath    path;                     /* on that level. Its t is the height */
  FbCurve   curve;                    /* of the latest solve */
  PetscReal headroom, headroom_slope; /* the slope is by the height */
  FbRiseEnd end;
} FbRise;

/* A solver on a mesh with the present grading. If `from` is not NULL, x is the wave which that has unpacked. */
PetscErrorCode FbRiseCreateNewton(const FbRise *rise, const FbMethod *method, const FbNewton *from, FbNewton **newton);

/* The members before `path` are given. Leaves the path's solver, at the last wave, to the caller. It offers a
   checkpoint after each step, and goes on from the recorder's restart if that is one of them. */
PetscErrorCode FbRiseFollow(FbRise *rise);

/* What a checkpoint holds of a rise, during it and after it. */
PetscErrorCode FbRiseMemo(FbMemo *memo, FbRise *rise);

/* The height at which the headroom would be gone. */
static inline PetscReal FbRiseLimit(const FbRise *rise)
{
  return rise->headroom_slope < 0 ? rise->path.last.t - rise->headroom / rise->headroom_slope : INFINITY;
}

#endif
