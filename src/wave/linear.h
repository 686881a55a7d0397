/* Linear waves on a current of constant vorticity γ, in closed form. */
#ifndef FB_WAVE_LINEAR_H
#define FB_WAVE_LINEAR_H

#include "wave/spec.h"

/* The speed s of the surface under a standing wave: s² k / tanh kd + γ s = G + T k². */
PetscReal FbLinearSpeed(const FbWaveSpec *wave, PetscReal gamma, PetscReal k);

/* The speed of the wave in the fixed frame, from those in its own: at the bed, and on average. */
static inline PetscReal FbCelerity(const FbWaveSpec *wave, PetscReal bed_speed, PetscReal mean_speed)
{
  return wave->current + (wave->current_type == FB_CURRENT_STOKES && !FbWaveIsDeep(wave) ? mean_speed : bed_speed);
}

/* The least wavenumber that has the wave's period, or NaN if the current blocks all; and then the least period that it
   lets pass. */
PetscReal FbLinearWavenumber(const FbWaveSpec *wave, PetscReal gamma, PetscReal *least_period);

/* The rate κ at which a solitary wave decays, roughly. */
PetscReal FbSolitaryDecay(const FbWaveSpec *wave, PetscReal gamma);

/* The harmonic that travels most nearly as fast as the wavenumber k, and by what share their speeds differ. */
PetscInt FbNearestResonance(const FbWaveSpec *wave, PetscReal gamma, PetscReal k, PetscReal *detuning);

#endif
