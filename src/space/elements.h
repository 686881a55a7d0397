/* The coefficients of a spline on scattered elements, one for each of a list of points. Those that the rank's ghosted
   array lacks come from their owners. */
#ifndef FB_SPACE_ELEMENTS_H
#define FB_SPACE_ELEMENTS_H

#include "space/ghosted.h"

typedef struct {
  const FbSpace   *space;
  const FbGhosted *near;
  FbBox            reach;
  PetscInt         each, wanted_count, *wanted; /* coefficients of an element; the points that wait for theirs */
  FbBox           *boxes;                       /* of each point's coefficients in `fetched`, or empty */
  PetscReal       *fetched, *owned;
} FbElements;

/* For the points from 0 to before `count`. It borrows `near`, which must hold the rank's reach. Not collective. */
PetscErrorCode FbElementsCreate(const FbSpace *space, const FbGhosted *near, PetscInt count, FbElements *elements);
PetscErrorCode FbElementsDestroy(FbElements *elements);

/* Points `view` at an array with the coefficients of an element. If the rank lacks them, it returns false, and the next
   fetch brings them. A point may ask only once between two fetches. */
PetscBool FbElementsView(FbElements *elements, PetscInt point, const PetscInt element[FB_MAX_AXES], FbGhosted *view);

/* Collective. */
PetscErrorCode FbElementsFetch(FbElements *elements);

#endif
