/* The follower of paths of solutions x(t). It predicts along the last secant, lets its user correct that, and chooses
   the length of the next step. */
#ifndef FB_SOLVER_PATH_H
#define FB_SOLVER_PATH_H

#include "solver/newton.h"

/* The last solution, and dx/dt over the step to it. */
typedef struct {
  PetscReal t;
  Vec       x, slope;
} FbSecant;

/* Starts at a copy of x, with no slope. */
PetscErrorCode FbSecantCreate(PetscReal t, Vec x, FbSecant *secant);
PetscErrorCode FbSecantDestroy(FbSecant *secant);

/* Sets the slope from a guess at x(t + distance). */
PetscErrorCode FbSecantAim(FbSecant *secant, PetscReal distance, Vec ahead);
PetscErrorCode FbSecantPredict(const FbSecant *secant, PetscReal t, Vec x);

typedef struct {
  FbNewton *newton; /* whose x takes the predictions */
  FbSecant  last;
  PetscReal goal;                      /* for t, which may lie either way */
  PetscReal stride, shortest, longest; /* the length of the next step, and its bounds */
  PetscReal stretch;                   /* the last step may be this many strides, so that it leaves no sliver */
} FbPath;

typedef struct {
  PetscReal   t;        /* of the prediction, which the corrector may change to that of its solution */
  const char *obstacle; /* why the step has failed, or NULL */
  PetscBool   easy;     /* the next may be longer */
} FbStep;

/* Only `correct` is needed. `goes_on` starts as true before a step, and as false when the follower is stuck. */
typedef struct {
  /* Before each step. It may shorten the stride, or move the path to another solver. */
  PetscErrorCode (*prepare)(void *context, PetscBool *goes_on);

  /* Turns the prediction in the solver's x into a solution. */
  PetscErrorCode (*correct)(void *context, FbStep *step);

  /* That solution has become the last one. */
  PetscErrorCode (*visit)(void *context);

  /* Even the shortest step has met an obstacle. */
  PetscErrorCode (*rescue)(void *context, const char obstacle[], PetscBool *goes_on);
} FbPathRules;

/* Goes on until the goal is reached, or the rules say to stop. */
PetscErrorCode FbPathFollow(FbPath *path, const FbPathRules *rules, void *context);

/* The t at the end of the next step. */
PetscReal FbPathNext(const FbPath *path);

static inline PetscBool FbPathHasArrived(const FbPath *path)
{
  return (PetscBool)(path->last.t == path->goal);
}

#endif
