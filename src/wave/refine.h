/* From a wave on a coarse mesh to the same on finer ones, with an estimate of its error. */
#ifndef FB_WAVE_REFINE_H
#define FB_WAVE_REFINE_H

#include "wave/wave.h"

#define FB_WAVE_LEAST_ERROR 1e-13 /* relative: the solver's tolerance */

typedef struct {
  const FbWaveProblem *wave;
  FbRecorder          *recorder;

  /* Whether the mesh that was asked for is to be followed by one twice as fine. It may be NULL. */
  PetscErrorCode (*needs_finer)(const FbMethod *finer, const FbEstimate *estimate, PetscBool *needs, void *context);
  void *context;
} FbWaveTask;

/* Replaces a solver by one for another mesh, whose x is the wave that the first has unpacked. */
PetscErrorCode FbWaveRemesh(const FbWaveTask *task, const FbMethod *method, FbNewton **newton);

/* Takes a solver's unpacked wave from a level of a hierarchy to the finest, and measures it. */
PetscErrorCode FbWaveRefine(const FbWaveTask *task, FbHierarchy hierarchy, PetscInt level, FbNewton **newton,
                            FbEstimate *estimate);

#endif
