/* The numbers of a wave. */
#ifndef FB_WAVE_MEASURE_H
#define FB_WAVE_MEASURE_H

#include "wave/wave.h"

/* Its heights, speeds and length, from the unpacked state. The error estimate stays. */
PetscErrorCode FbWaveMeasure(const FbWaveProblem *wave, const FbSystem *system, FbWave *result);

/* Sets the relative error of the numbers, from their change since the wave on half the mesh. */
PetscErrorCode FbWaveEstimate(const FbWaveProblem *wave, const FbSystem *system, const FbImprint *coarse_surface,
                              const FbWave *coarse, FbWave *fine);

/* The pressure over the density, from u, |∇u|² and y at some points. Not collective. */
PetscErrorCode FbWavePressure(const FbWaveSpec *wave, const FbProblem *problem, PetscInt count, const PetscReal u[],
                              const PetscReal speeds_squared[], const PetscReal y[], PetscReal pressure[]);

#endif
