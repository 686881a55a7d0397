/* Regula falsi with Anderson and Björck's scaling of the retained end, which converges superlinearly. The caller keeps
   the two ends, which may be any objects that it can interpolate between. */
#ifndef FB_BASE_ROOT_H
#define FB_BASE_ROOT_H

#include "base/compat.h"

/* The function at the newer end and at the older one. They differ in sign. */
typedef struct {
  PetscReal newer, older;
} FbBracket;

/* Where to try next, as a fraction of the way from the newer end to the older. */
static inline PetscReal FbBracketFraction(FbBracket bracket)
{
  return bracket.newer / (bracket.newer - bracket.older);
}

/* The trial becomes the newer end. Returns whether the end that it replaces becomes the older one. */
static inline PetscBool FbBracketNarrow(FbBracket *bracket, PetscReal trial)
{
  const PetscReal ratio   = trial / bracket->newer;
  const PetscBool crossed = (PetscBool)(ratio < 0);

  if (crossed) bracket->older = bracket->newer;
  else bracket->older *= ratio < 1 ? 1 - ratio : 0.5;
  bracket->newer = trial;
  return crossed;
}

#endif
