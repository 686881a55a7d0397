/* The unknowns whose values are given: u on each face with a value, and the edge of the surface on such a side. Each
   has the equation "unknown = value", and the other equations read the value, not the unknown. */
#ifndef FB_SCHEME_GIVEN_H
#define FB_SCHEME_GIVEN_H

#include "geometry/patch.h"

typedef struct {
  int      axis, end;
  PetscInt index; /* of its coefficients along that axis */
  FbSpace  space;
  FbWindow values; /* in the unknowns' units, as far as this rank's window of the field goes */
} FbGivenFace;

/* Those of one field. Where two meet, the later one counts. */
typedef struct {
  int         count;
  FbGivenFace face[2 * FB_MAX_AXES];
} FbGivenFaces;

typedef struct {
  FbGivenFaces u, s;
  FbFault      fault; /* of this rank, in the data */
} FbGiven;

PetscErrorCode FbGivenCreate(const FbPatch *patch, FbGiven *given);
PetscErrorCode FbGivenDestroy(FbGiven *given);

/* Interpolates the data at Greville points, for the present parameters. */
PetscErrorCode FbGivenUpdate(const FbPatch *patch, FbGiven *given);

/* In arrays over a box within this rank's window, sets the given entries to `from`, or zero if that is NULL, plus
   `weight` times their values. */
void FbGivenCombine(const FbGivenFaces *faces, FbBox box, const PetscReal from[], PetscReal weight, PetscReal to[]);

/* Sets a window's given entries to their values, or to zero as a change in them is. */
static inline void FbGivenSet(const FbGivenFaces *faces, FbWindow *window)
{
  FbGivenCombine(faces, window->box, NULL, 1, window->values);
}

static inline void FbGivenClear(const FbGivenFaces *faces, FbWindow *window)
{
  FbGivenCombine(faces, window->box, NULL, 0, window->values);
}

#endif
