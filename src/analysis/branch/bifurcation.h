/* Folds and branch points between two points of a branch. */
#ifndef FB_ANALYSIS_BRANCH_BIFURCATION_H
#define FB_ANALYSIS_BRANCH_BIFURCATION_H

#include "analysis/branch/branch.h"

/* An event shows in two signs. At a fold an eigenvalue crosses zero and the parameter turns back. At a branch point
   only one of these happens: on the side branch of a pitchfork the eigenvalue just touches zero. */
typedef struct {
  PetscBool crosses, turns;
  PetscInt  index; /* of the first eigenvalue that is zero there */
  FbEvent   event;
} FbSymptoms;

FbSymptoms FbSymptomsBetween(const FbNode *a, const FbNode *b);

/* Whether the eigenvalues that change sign are one multiple eigenvalue, or none. */
PetscBool FbCrossingIsSingle(const FbNode *a, const FbNode *b);

/* Whether an examined node is at an event: an eigenvalue is too close to zero for its sign to count. Without
   eigenvalues that is judged by its slope, along `onward` if that is given. */
PetscErrorCode FbNodeIsSingular(const FbBranch *branch, const FbNode *onward, FbNode *node, PetscBool *is_singular);

/* Searches between a and b. If it has found a singular point, it fills in the rest of the symptoms. */
PetscErrorCode FbEventLocate(const FbBranch *branch, const FbNode *a, const FbNode *b, FbSymptoms *symptoms,
                             FbNode *point, PetscBool *found);

typedef struct {
  const FbNode *old;    /* the tangent of the branch so far */
  PetscReal     side;   /* 1 or -1 */
  PetscReal     toward; /* the sign of the way to the parameter's goal */
  PetscReal     length; /* of the step, which may be shortened */
} FbSwitch;

/* Steps from a branch point to a solution on the other branch. */
PetscErrorCode FbBranchSwitch(const FbBranch *branch, FbNode *point, FbSymptoms symptoms, FbSwitch how, FbNode *to,
                              PetscBool *switched);

#endif
