/* The unknowns of a discrete free boundary problem, and the points at which its equations are sampled.

   A rank's part of a vector holds its coefficients of u, in units of the problem's value scale. Then comes its part of
   the "tail": the curve's unknowns s, on the ranks that touch the curve, and any scalars, on the last rank. The
   curve's coefficients are base + s direction, with a direction as long as the problem's depth. The equations are in
   the same order. */
#ifndef FB_SCHEME_SYSTEM_H
#define FB_SCHEME_SYSTEM_H

#include "patch/line.h"
#include "scheme/dirichlet.h"
#include "scheme/method.h"

#include <petscvec.h>

enum { FB_MAX_SCALARS = 2 };

/* Scalar unknowns, each with an equation that is linear in the tail: Σ_k weights[k] tail[k] = target. They are the
   problem's first parameters, in units of `scale`. If there is a `force`, the last is instead the multiple of it that
   is added to the flux conditions. The system frees the arrays. */
typedef struct {
  PetscInt   count;
  PetscReal  scale[FB_MAX_SCALARS], target[FB_MAX_SCALARS];
  PetscReal *weights[FB_MAX_SCALARS], *force;
} FbBorder;

static inline PetscInt FbBorderParameters(const FbBorder *border)
{
  return border->count - (border->force ? 1 : 0);
}

typedef struct {
  FbMethod    method;
  FbPatch     patch; /* at the vector that was unpacked last */
  FbDirichlet dirichlet;
  FbBorder    border;

  FbRule   along, across, edge; /* the points inside, and those on the free curve, that this rank's equations sample */
  PetscInt tile_count;
  FbTile  *tiles; /* of the points across */

  PetscInt     u_count, curve_count, scalar_count; /* on this rank */
  PetscInt     size, tail_size;                    /* on all */
  PetscMPIInt *tail_counts, *tail_starts;
  PetscReal    scalar_weight;          /* a vector holds scalars times this, so that each counts as much as a field */
  PetscReal   *tail;                   /* whole, as last unpacked */
  PetscReal   *base[2], *direction[2]; /* of the abscissa and of the height */
  PetscBool    frozen;                 /* the directions stay as they are */
} FbSystem;

/* Takes over the axes, or makes those that the method and the problem ask for if `axis` is NULL. */
PetscErrorCode FbSystemCreate(MPI_Comm comm, FbProblem *problem, const FbMethod *method, const FbAxis axis[2],
                              PetscInt scalars, FbSystem **system);
PetscErrorCode FbSystemDestroy(FbSystem **system);
PetscErrorCode FbSystemCreateVector(const FbSystem *system, Vec *vector);

/* Gives every rank the whole tail of a vector, from its own part. */
PetscErrorCode FbSystemGatherTail(const FbSystem *system, const PetscReal local[], PetscReal tail[]);
void           FbSystemPutTail(const FbSystem *system, const PetscReal tail[], PetscReal local[]);

/* Sets the patch and the parameters. */
PetscErrorCode FbSystemUnpack(FbSystem *system, Vec x);

/* Completes a vector that holds u with the patch's curve, the parameters and the given values, and unpacks it. */
PetscErrorCode FbSystemPack(FbSystem *system, Vec x);

/* For the normal update, turns the directions to the patch's normals. Neither the curve nor s changes. */
PetscErrorCode FbSystemTurnDirections(FbSystem *system);

/* The move of the free curve on a ruling, for a unit of s and the direction of function i. */
static inline FbJet FbSystemDirection(const FbSystem *system, PetscInt i, const FbRuling *ruling)
{
  const FbJet sideways = FbJetPlus((FbJet){0}, system->direction[FB_ABSCISSA][i], ruling->motion[FB_ABSCISSA]);

  return FbJetPlus(sideways, system->direction[FB_HEIGHT][i], ruling->motion[FB_HEIGHT]);
}

static inline MPI_Comm FbSystemComm(const FbSystem *system)
{
  return system->patch.space.comm;
}

static inline PetscInt FbSystemLocalSize(const FbSystem *system)
{
  return system->u_count + system->curve_count + system->scalar_count;
}

static inline PetscBool FbSystemIsCollocated(const FbSystem *system)
{
  return (PetscBool)(system->method.scheme == FB_SCHEME_COLLOCATION);
}

/* The place in a vector of the coefficient of u on the free curve in this rank's row `row`. */
static inline PetscInt FbSystemTopEntry(const FbSystem *system, PetscInt row)
{
  return (row + 1) * system->patch.space.own.count[1] - 1;
}

#endif
