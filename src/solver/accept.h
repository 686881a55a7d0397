/* Whether a solution of the discrete equations is one of the problem. Those equations are integrals over the free
   boundary, which a boundary that has shrunk to a point satisfies whatever its conditions say. */
#ifndef FB_SOLVER_ACCEPT_H
#define FB_SOLVER_ACCEPT_H

#include "scheme/system.h"

typedef enum {
  FB_VERDICT_SOLUTION,
  FB_VERDICT_SPURIOUS,   /* another start may lead to a true solution */
  FB_VERDICT_UNBALANCED, /* the multiplier of a phase condition is not zero */
} FbVerdict;

typedef struct {
  FbVerdict verdict;
  PetscReal defect;    /* the share by which a condition fails all along the boundary, or zero */
  PetscReal thickness; /* the mean distance between the two boundaries */
  char      reason[256];
} FbAcceptance;

/* Judges the unpacked state, and changes nothing. */
PetscErrorCode FbAccept(const FbSystem *system, FbAcceptance *acceptance);

/* Samples a patch's free curve. `flaw` is empty, or says where that meets itself or the fixed curve. */
PetscErrorCode FbSampleFreeCurve(const FbPatch *patch, FbPolygon *free, char flaw[], size_t size);

#endif
