/* The differential geometry of the free boundary at one point, with ξ and z as its parameters. A curve in the plane is
   the section of a surface that does not vary with z. */
#ifndef FB_GEOMETRY_SHELL_H
#define FB_GEOMETRY_SHELL_H

#include "geometry/patch.h"

typedef struct {
  FbVec3    tangent[2], dual[2]; /* the second are the gradients of the parameters within the surface */
  FbVec3    normal;              /* out of the domain */
  FbVec2    second[2][2];        /* derivatives */
  PetscReal area;                /* for a unit of both parameters */
  PetscReal bend;                /* the sum of the principal curvatures, positive where the domain is convex */
  PetscReal curvature;           /* that of the body of revolution, if the curve stands for one */
  PetscReal radius;              /* its distance from the axis; zero on the axis, and negative if there is none */
  FbVec2    radial;
} FbShell;

FbShell FbShellOf(const FbProblem *problem, const FbRuling *ruling);

/* The gradient within the surface, from the derivatives by the parameters. */
static inline FbVec3 FbShellGradient(const FbShell *shell, const PetscReal slopes[2])
{
  return FbPlus3(FbScaled3(slopes[0], shell->dual[0]), slopes[1], shell->dual[1]);
}

/* A move's derivative by a parameter. */
static inline FbVec3 FbMoveSlope(FbSheetJet move, int axis)
{
  return FbLifted(axis == FB_ALONG ? move.along.first : move.lateral.first, 0);
}

/* The changes for a move: in the normal, in the logarithm of the area, and in the curvature. */
static inline FbVec3 FbShellNormalChange(const FbShell *shell, FbSheetJet move)
{
  return FbShellGradient(
      shell, (PetscReal[]){-FbDot3(shell->normal, FbMoveSlope(move, 0)), -FbDot3(shell->normal, FbMoveSlope(move, 1))});
}

static inline PetscReal FbShellStretch(const FbShell *shell, FbSheetJet move)
{
  return FbDot3(shell->dual[0], FbMoveSlope(move, 0)) + FbDot3(shell->dual[1], FbMoveSlope(move, 1));
}

PetscReal FbShellCurvatureChange(const FbShell *shell, FbSheetJet move);

/* The gradient within the surface of a move's normal part. */
FbVec3 FbShellRise(const FbShell *shell, FbSheetJet move);

#endif
