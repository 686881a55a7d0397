/* What is found only once, at the end of a solve. */
#ifndef FB_WAVE_FINISH_H
#define FB_WAVE_FINISH_H

#include "wave/wave.h"

/* Completes a wave's run from its solution, if there is one, and takes out the numbers that only belong to the finite
   domain which stands in for an infinite one. The curve is that of a plane patch. */
PetscErrorCode FbWaveFinish(const FbWaveProblem *wave, const FbPatch *patch, const FbCurve *curve, FbRun *run);

#endif
