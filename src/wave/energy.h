/* The integrals of a wave. */
#ifndef FB_WAVE_ENERGY_H
#define FB_WAVE_ENERGY_H

#include "wave/wave.h"

/* Sets the two energies, a solitary wave's mass and a short-crested one's volume, as far as they are finite. It reads
   the run's bed speed. */
PetscErrorCode FbWaveIntegrate(const FbWaveProblem *wave, const FbPatch *patch, FbRun *run);

#endif
