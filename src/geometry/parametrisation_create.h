/* Lays a parametrisation between the fixed curve and a free one. */
#ifndef FB_GEOMETRY_PARAMETRISATION_CREATE_H
#define FB_GEOMETRY_PARAMETRISATION_CREATE_H

#include "geometry/parametrisation.h"

/* The power with which the elements of a method of that order must crowd toward a term r^exponent in u. The error of
   the free curve is that of the energy, and so has twice the exponent. Above 4 the elements would soon be lost in
   rounding. */
static inline PetscReal FbCrowding(PetscInt order, PetscReal exponent)
{
  return PetscClipInterval((PetscReal)order / (2 * exponent), 1, 4);
}

/* If there is no such parametrisation, it is NULL, and `flaw` says why. Every rank makes the same one. */
PetscErrorCode FbParametrisationCreate(const FbProblem *problem, const FbPolygon *free, PetscInt degree,
                                       FbParametrisation **parametrisation, char flaw[], size_t size);

#endif
