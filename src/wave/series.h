/* A plane wave as Fenton's (1988) Fourier series, which the wave makers of flow solvers read. */
#ifndef FB_WAVE_SERIES_H
#define FB_WAVE_SERIES_H

#include "wave/wave.h"

/* Sets the modes that exist, and their error. They end where they fit to within `error`, a distance, or fit no better.
   Not collective. */
PetscErrorCode FbWaveFitSeries(const FbWaveProblem *wave, const FbProblem *problem, const FbCurve *curve,
                               PetscReal error, FbWave *result);

#endif
