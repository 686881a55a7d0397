/* What a continuation is asked for, and where it starts. */
#ifndef FB_ANALYSIS_BRANCH_SETTINGS_H
#define FB_ANALYSIS_BRANCH_SETTINGS_H

#include "analysis/recorder.h"
#include "solver/plan.h"
#include "solver/sequence.h"

typedef struct {
  PetscReal to, step;
  PetscInt  steps, events, switch_at; /* the last two may be zero */
  PetscInt  side;                     /* of the new branch: 1 or -1 */
  PetscInt  coarsest;                 /* elements on an axis of a coarser mesh */
  PetscBool stability;                /* each point gets its eigenvalues, without which only folds are found */
  PetscReal precision;                /* of events, in arclength, if they need more than the usual */

  /* The start is the saved state of an event. The branch begins with that event, and may stop or switch there. */
  PetscBool starts_at_event;

  /* Found by FbContinue(). */
  PetscBool arrived;       /* at the goal */
  PetscReal scale, weight; /* the arclength is √((Δparameter / scale)² + weight mean(Δs²)) */

  /* The way on from the latest point: the change in s and in the parameter, and then the value that was being sought.
     It is kept up to date. One that is given belongs to the guess. In the plane it has all of s, and in 3D the
     coefficients that this rank owns, so that the count is theirs plus two. */
  PetscInt   tangent_count;
  PetscReal *tangent;
} FbContinuation;

/* What a caller knows of its own kind of branch. All may be zero. */
typedef struct {
  const char *goal;           /* the option that gives it, if not -fb_continue_to */
  PetscReal   scale;          /* of the parameter and of the curve's moves, if that is a length */
  PetscInt    turns;          /* of the parameter, before which the goal does not count */
  PetscBool   ignores_events; /* which saves the eigenvalues */
  PetscBool   hands_over;     /* the caller records the point at the goal */
  PetscBool   may_bend;       /* a ruled mesh gives way to a parametrisation before the curve overhangs */

  /* Says what is wrong with a point, which ends the branch before it. */
  PetscErrorCode (*inspect)(const FbPatch *patch, char flaw[], size_t size);
} FbBranchRules;

typedef struct {
  const FbNewton *model; /* has the options */
  const FbPatch  *patch; /* the model's solution, or a saved one if there is a tangent */
  FbMethod        method;
  FbStore        *store; /* for the parametrisations along the way */
  FbBranchRules   rules;
} FbBranchStart;

#define FB_WALK_STAGE "walk"

#endif
