/* Vectors in space. A 3D domain is a stack of plane sections: x and y lie in a section, and z, the lateral
   coordinate, runs through the stack. */
#ifndef FB_BASE_VEC3_H
#define FB_BASE_VEC3_H

#include "base/vec2.h"

typedef struct {
  PetscReal x, y, z;
} FbVec3;

FB_INLINE FbVec3 FbLifted(FbVec2 a, PetscReal z)
{
  return (FbVec3){a.x, a.y, z};
}

FB_INLINE FbVec2 FbInSection(FbVec3 a)
{
  return (FbVec2){a.x, a.y};
}

FB_INLINE PetscReal FbComponent(FbVec3 a, int i)
{
  return i == 0 ? a.x : i == 1 ? a.y : a.z;
}

FB_INLINE PetscReal FbDot3(FbVec3 a, FbVec3 b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

FB_INLINE FbVec3 FbCross3(FbVec3 a, FbVec3 b)
{
  return (FbVec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

FB_INLINE PetscReal FbNorm3(FbVec3 a)
{
  return PetscSqrtReal(FbDot3(a, a));
}

FB_INLINE FbVec3 FbScaled3(PetscReal s, FbVec3 a)
{
  return (FbVec3){s * a.x, s * a.y, s * a.z};
}

/* a + s b */
FB_INLINE FbVec3 FbPlus3(FbVec3 a, PetscReal s, FbVec3 b)
{
  return (FbVec3){a.x + s * b.x, a.y + s * b.y, a.z + s * b.z};
}

/* How a curve changes from one section to the next: its derivatives by z, by ξ and z, and twice by z. */
typedef struct {
  FbVec2 first, mixed, second;
} FbLateralJet;

/* a + s b */
FB_INLINE FbLateralJet FbLateralJetPlus(FbLateralJet a, PetscReal s, FbLateralJet b)
{
  return (FbLateralJet){FbPlus(a.first, s, b.first), FbPlus(a.mixed, s, b.mixed), FbPlus(a.second, s, b.second)};
}

/* A point of a surface, or a move of one, with all its derivatives. */
typedef struct {
  FbJet        along;
  FbLateralJet lateral;
} FbSheetJet;

/* Those of a function on the surface. The first three are its jet along a curve. */
enum { FB_JET_VALUE, FB_JET_XI, FB_JET_XIXI, FB_JET_Z, FB_JET_XIZ, FB_JET_ZZ, FB_JET_SIZE };

/* The product of such a function with a direction that is the same in every section. */
FB_INLINE FbSheetJet FbSheetJetOf(FbJet direction, const PetscReal s[FB_JET_SIZE])
{
  return (FbSheetJet){FbJetTimes(direction, s),
                      {FbScaled(s[FB_JET_Z], direction.value),
                       FbPlus(FbScaled(s[FB_JET_XIZ], direction.value), s[FB_JET_Z], direction.first),
                       FbScaled(s[FB_JET_ZZ], direction.value)}};
}

FB_INLINE FbSheetJet FbSheetJetSum(FbSheetJet a, FbSheetJet b)
{
  return (FbSheetJet){FbJetPlus(a.along, 1, b.along), FbLateralJetPlus(a.lateral, 1, b.lateral)};
}

#endif
