/* The source and the coefficient on a line, in the shape that a form of Poisson's equation needs. With w the distance
   from the axis, or 1, the weak form has w a ∇u·∇φ - w f φ. The strong one is -Δu = (f + ∇a·∇u) / a + ∇w·∇u / w. */
#ifndef FB_SCHEME_MEDIUM_H
#define FB_SCHEME_MEDIUM_H

#include "scheme/volume_terms.h"

/* What the derivative by u needs at each point, or NULL for what is zero or one. */
typedef struct {
  PetscReal *reaction;    /* the source's derivative by u */
  PetscReal *conductance; /* w a, in the weak form */
  PetscReal
      *carry[2]; /* there, the derivatives of the two slopes by u; in the strong form, the source's by u_ξ and u_η */
} FbResponse;

typedef struct {
  _Alignas(32) FbLineArray sources[FB_DU + 1], coefficients[FB_DUU + 1], vectors[2];
  PetscReal *f[FB_PARTIAL_COUNT]; /* the whole source, as far as it is wanted; f[FB_VALUE] is NULL if there is none */
  PetscBool  weighs;              /* `coefficients` hold w a, and `vectors` the slopes without it */
  FbResponse response;            /* on this line. In the strong form, `vectors` hold ∇u */
} FbMedium;

PetscErrorCode FbResponseCreate(const FbProblem *problem, const FbGrid *grid, FbResponse *response);
PetscErrorCode FbResponseDestroy(FbResponse *response);

/* The terms of the equations. The form is that of the line, and `weight` as it wants it. */
PetscErrorCode FbMediumTerms(const FbPatch *patch, const FbForm *form, FbMappedLine *mapped, PetscReal weight,
                             FbTerms *terms, FbFault *fault);

typedef enum { FB_MOVES_NEVER, FB_MOVES_UPRIGHT, FB_MOVES_ANYHOW } FbMoves;

/* Fills the line's part of a response, and prepares for FbMediumVariation() if the mesh moves. */
PetscErrorCode FbMediumLinearize(const FbPatch *patch, const FbForm *form, FbMappedLine *mapped, PetscReal weight,
                                 FbMoves moves, const FbResponse *response, FbMedium *medium, FbFault *fault);

/* The change in the terms for a move of the free curve, and for the change in u that the line holds. */
void FbMediumVariation(const FbMedium *medium, const FbForm *form, const FbMappedLine *mapped, PetscReal weight,
                       FbJet move, FbTerms *terms);
void FbMediumLinearTerms(const FbResponse *response, const FbForm *form, const FbMappedLine *mapped, PetscReal weight,
                         FbTerms *terms);

/* w over its scale, and its derivative by y. */
static inline PetscReal FbAxialWeight(const FbProblem *problem, PetscReal y)
{
  return problem->axisymmetric ? y / problem->radius : 1;
}

static inline PetscReal FbAxialSlope(const FbProblem *problem)
{
  return problem->axisymmetric ? 1 / problem->radius : 0;
}

/* Fills the first `count` partials of a, which is 1 if it is not given. One that is not positive is a fault. */
PetscErrorCode FbCoefficientEvaluate(const FbProblem *problem, const FbLocations *where, int count,
                                     PetscReal *const a[], FbFault *fault);

#endif
