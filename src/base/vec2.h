/* Vectors and curves in the plane. */
#ifndef FB_BASE_VEC2_H
#define FB_BASE_VEC2_H

#include "base/compat.h"
#include "base/kernel.h"

typedef struct {
  PetscReal x, y;
} FbVec2;

/* A point of a curve, with two derivatives by its parameter. */
typedef struct {
  FbVec2 value, first, second;
} FbJet;

FB_INLINE PetscReal FbDot(FbVec2 a, FbVec2 b)
{
  return a.x * b.x + a.y * b.y;
}

FB_INLINE PetscReal FbCross(FbVec2 a, FbVec2 b)
{
  return a.x * b.y - a.y * b.x;
}

FB_INLINE PetscReal FbNorm(FbVec2 a)
{
  return PetscSqrtReal(FbDot(a, a));
}

FB_INLINE FbVec2 FbScaled(PetscReal s, FbVec2 a)
{
  return (FbVec2){s * a.x, s * a.y};
}

/* a + s b */
FB_INLINE FbVec2 FbPlus(FbVec2 a, PetscReal s, FbVec2 b)
{
  return (FbVec2){a.x + s * b.x, a.y + s * b.y};
}

/* A quarter turn to the left. */
FB_INLINE FbVec2 FbPerp(FbVec2 a)
{
  return (FbVec2){-a.y, a.x};
}

/* a + s b */
FB_INLINE FbJet FbJetPlus(FbJet a, PetscReal s, FbJet b)
{
  return (FbJet){FbPlus(a.value, s, b.value), FbPlus(a.first, s, b.first), FbPlus(a.second, s, b.second)};
}

/* The jet of s a, by the product rule, from s, s' and s''. */
FB_INLINE FbJet FbJetTimes(FbJet a, const PetscReal s[3])
{
  return (FbJet){FbScaled(s[0], a.value), FbPlus(FbScaled(s[0], a.first), s[1], a.value),
                 FbPlus(FbPlus(FbScaled(s[0], a.second), 2 * s[1], a.first), s[2], a.value)};
}

#endif
