/* A wave in the fixed frame, where it is the mirror image of the solution and travels toward +x at its celerity c. */
#ifndef FB_WAVE_KINEMATICS_H
#define FB_WAVE_KINEMATICS_H

#include "wave/wave.h"

/* Each array but x may be NULL, which stands for zeros. The height counts from the wave's datum. */
typedef struct {
  PetscInt         count;
  const PetscReal *x, *lateral, *height, *t;
} FbWavePoints;

/* Each may be NULL. A vector has 2 or 3 components to a point, and the last is upward. */
typedef struct {
  PetscReal *elevation, *velocity, *acceleration, *pressure;
} FbWaveMotion;

/* Collective: each rank has its own points, and fetches the coefficients of their elements. The curve is that of a
   plane patch. */
PetscErrorCode FbWaveEvaluate(const FbWaveProblem *wave, const FbWave *numbers, const FbPatch *patch,
                              const FbCurve *curve, FbWavePoints points, FbWaveMotion motion);

#endif
