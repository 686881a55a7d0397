/* From a wave's options to its problem. */
#ifndef FB_API_SETUP_WAVE_H
#define FB_API_SETUP_WAVE_H

#include "api/solver.h"

/* Refuses what does not go together, and rewrites a copy of the solver's spec as FbWavePose() does. */
PetscErrorCode FbSolverPoseWave(FbSolver solver, FbProblemSpec *spec);

/* Refuses a scheme that cannot find the solver's wave, if it has one. */
PetscErrorCode FbSolverRequireWaveScheme(FbSolver solver, FbScheme scheme);

#endif
