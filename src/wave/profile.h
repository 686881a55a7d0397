/* The surface of a plane wave over x, which on a parametrisation is not its parameter. */
#ifndef FB_WAVE_PROFILE_H
#define FB_WAVE_PROFILE_H

#include "geometry/curve.h"

enum { FB_MOST_BENDS = 256 }; /* two to the face of an overhanging crest */

/* Between two bends x only rises or only falls. The first and the last are the curve's ends. */
typedef struct {
  const FbCurve   *curve;
  const FbProblem *problem;
  int              count;
  PetscReal        positions[FB_MOST_BENDS], abscissae[FB_MOST_BENDS];
} FbWaveProfile;

FbWaveProfile FbWaveProfileOf(const FbCurve *curve, const FbProblem *problem);

static inline PetscBool FbWaveOverhangs(const FbWaveProfile *profile)
{
  return (PetscBool)(profile->count > 2);
}

/* The parameter of the one point with an abscissa from 0 to the span, or NaN if there are several. */
PetscReal FbWaveProfilePosition(const FbWaveProfile *profile, PetscReal x);

#endif
