/* Whether a wave that was found is of the kind that was meant, and which of several it is. */
#ifndef FB_WAVE_FAMILY_H
#define FB_WAVE_FAMILY_H

#include "wave/wave.h"

/* Tells the solver's observer of a resonance, and puts a solitary wave whose tail is cut short in doubt. */
PetscErrorCode FbWaveCheckFamily(const FbWaveProblem *wave, const FbNewton *newton, FbEstimate *estimate);

#endif
