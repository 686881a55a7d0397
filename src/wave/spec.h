/* A steady wave as the user states it. */
#ifndef FB_WAVE_SPEC_H
#define FB_WAVE_SPEC_H

#include "base/compat.h"

typedef enum { FB_CURRENT_EULER, FB_CURRENT_STOKES } FbCurrentType; /* the mean at the bed, or over the depth */
typedef enum { FB_DATUM_BED, FB_DATUM_MEAN } FbWaveDatum;           /* from which a probe's height counts */

typedef struct {
  PetscReal     height, depth, length; /* the last two may be infinite */
  PetscReal     period;                /* in place of the length, or zero */
  PetscReal     width;                 /* the period across a short-crested wave, or zero */
  PetscReal     gravity, tension, current;
  FbCurrentType current_type;
  FbWaveDatum   datum;
  PetscInt      crests, turns;
  const char   *vorticity; /* a formula in u */
} FbWaveSpec;

static inline PetscBool FbWaveIsDeep(const FbWaveSpec *wave)
{
  return (PetscBool)(isinf(wave->depth) != 0);
}

static inline PetscBool FbWaveIsSolitary(const FbWaveSpec *wave)
{
  return (PetscBool)(wave->period == 0 && isinf(wave->length));
}

#endif
