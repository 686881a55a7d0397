/* The unknowns whose values are given: u on each face with a value, and the edge of the surface on a side that pins it.
   Each has the equation "unknown = value", and the other equations read the value, not the unknown. */
#ifndef FB_SCHEME_GIVEN_H
#define FB_SCHEME_GIVEN_H

#include "scheme/motion.h"

typedef struct {
  int       axis, end;
  PetscInt  index; /* of its coefficients along that axis */
  FbSpace   space;
  FbGhosted values; /* in the unknowns' units, as far as this rank's ghosted array of the field goes */
  PetscBool moves;  /* with the surface's edge. The other equations then read the unknowns */
  FbGhosted rates;  /* of such values, by the s over each: exactly, unless they vary along the edge of a 3D domain */
} FbGivenFace;

/* Those of one field. Where two meet, the later one counts. */
typedef struct {
  int         count;
  FbGivenFace face[2 * FB_MAX_AXES];
} FbGivenFaces;

typedef struct {
  FbGivenFaces u, s;
  FbFault      fault, moved_fault; /* of this rank, in the data of the faces that stay, and of those that move */
} FbGiven;

PetscErrorCode FbGivenCreate(const FbPatch *patch, FbGiven *given);
PetscErrorCode FbGivenDestroy(FbGiven *given);

/* Interpolates the data at Greville points, for the present parameters. */
PetscErrorCode FbGivenUpdate(const FbPatch *patch, FbGiven *given);

/* The same for the faces that move, at the patch's surface. Without a motion, it leaves the rates. */
PetscErrorCode FbGivenFollow(const FbPatch *patch, const FbMotion *motion, FbGiven *given);

/* Adds `weight` times the change in those values, for a change in s, to their entries in this rank's box. */
void FbGivenAddRates(const FbGivenFaces *faces, FbBox own, const FbGhosted *s, PetscReal weight, PetscReal to[]);

/* In arrays over a box within this rank's ghosted array, sets the given entries to `from`, or zero if that is NULL,
   plus `weight` times their values. */
void FbGivenCombine(const FbGivenFaces *faces, FbBox box, const PetscReal from[], PetscReal weight, PetscReal to[]);

/* Sets the entries that the other equations do not read to `weight` times their values. */
void FbGivenReplace(const FbGivenFaces *faces, FbBox box, PetscReal weight, PetscReal to[]);

/* Sets such entries of a ghosted array to their values, or to zero as a change in them is. */
static inline void FbGivenSet(const FbGivenFaces *faces, FbGhosted *ghosted)
{
  FbGivenReplace(faces, ghosted->box, 1, ghosted->values);
}

static inline void FbGivenClear(const FbGivenFaces *faces, FbGhosted *ghosted)
{
  FbGivenReplace(faces, ghosted->box, 0, ghosted->values);
}

#endif
