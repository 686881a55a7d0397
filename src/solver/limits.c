#include "solver/limits.h"

#include "geometry/curve.h"

/* Of the depth. An end this far beyond a corner is at it, as nearly as the mesh that chose its segment could tell. */
static const PetscReal overrun = 2e-3;

/* Of the depth: a pressure head this far below zero is more than a coarse mesh explains. */
static const PetscReal most_suction = 0.05;

/* The first and the last thousandth of the free curve may touch a corner on which it ends. */
static PetscErrorCode CheckDryWall(const FbProblem *problem, int end, const FbPolygon *free, char reason[], size_t size)
{
  const FbWall *wall  = &problem->walls[end];
  FbPolygon     inner = *free, dry;
  PetscBool     meets = PETSC_FALSE;
  FbVec2        where;
  PetscReal     top = PETSC_MIN_REAL;

  PetscFunctionBeginUser;
  if (wall->last + 1 == wall->count) PetscFunctionReturn(PETSC_SUCCESS);
  while (inner.t[0] < 1e-3) inner.t++, inner.points++, inner.count--;
  while (inner.t[inner.count - 1] > 1 - 1e-3) inner.count--;
  for (PetscInt k = 0; k < inner.count; k++) top = PetscMax(top, inner.points[k].y);
  PetscCall(
      FbWallSample(problem, end, wall->last + 1, wall->segments[wall->last + 1].range[0], top + problem->depth, &dry));
  if (dry.count > 1) PetscCall(FbPolygonsMeet(&inner, &dry, &meets, &where));
  PetscCall(FbPolygonDestroy(&dry));
  if (meets)
    (void)snprintf(
        reason, size,
        "the free curve passes through the %s wall near (x, y) = (%.4g, %.4g), beyond its own end; give that "
        "part of the wall as -fb_obstacle too",
        end ? "right" : "left", (double)where.x, (double)where.y);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The least and the greatest h on the edge at one end. */
static PetscErrorCode FindEdge(const FbPatch *patch, int end, PetscReal range[2])
{
  const FbBox    own = patch->space.own;
  const PetscInt i   = end ? patch->space.axis[FB_ALONG].size - 1 : 0;

  PetscFunctionBeginUser;
  range[0] = range[1] = PETSC_MIN_REAL;
  for (PetscInt j = 0; j < own.count[FB_LATERAL] && FbBoxHas(own, FB_ALONG, i); j++) {
    const PetscReal h = *FbGhostedAt(&patch->surface.coordinates[FB_HEIGHT], i, own.start[FB_LATERAL] + j, 0);

    range[0] = PetscMax(range[0], -h);
    range[1] = PetscMax(range[1], h);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, range, 2, MPIU_REAL, MPI_MAX, patch->space.comm));
  range[0] = -range[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCheckWalls(const FbPatch *patch, char reason[], size_t size)
{
  const FbProblem *problem = patch->problem;
  FbCurve          curve   = {0};
  FbPolygon        free;
  PetscReal        edge[2];

  PetscFunctionBeginUser;
  if (!problem->has_walls || (problem->draws_out_walls && !problem->is_seepage)) PetscFunctionReturn(PETSC_SUCCESS);
  for (int end = 0; end < 2 && !problem->draws_out_walls; end++) {
    const FbWall   *wall      = &problem->walls[end];
    const PetscReal limits[2] = {FbWallStart(wall, wall->last), wall->segments[wall->last].range[1]};

    PetscCall(FindEdge(patch, end, edge));
    const int side = edge[1] > limits[1] + overrun * problem->depth;

    if (!side && edge[0] >= limits[0] - (wall->last > wall->first ? overrun * problem->depth : 0)) continue;
    const FbVec2 corner = FbWallPoint(problem, end, wall->last, limits[side]).value;

    (void)snprintf(reason, size, "the %s end of the free curve slid past the %s of its wall at (x, y) = (%.6g, %.6g)",
                   end ? "right" : "left",
                   side                        ? (wall->last + 1 == wall->count ? "top" : "corner")
                   : wall->last == wall->first ? "foot"
                                               : "corner",
                   (double)corner.x, (double)corner.y);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (problem->walls[0].count + problem->walls[1].count == 2) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbCurveGather(&patch->surface, &curve));
  PetscCall(FbCurveSample(&curve, problem, &free));
  for (int end = 0; end < 2 && !problem->fields[FB_OBSTACLE]; end++)
    if (!problem->walls[end].is_obstacle) PetscCall(CheckDryWall(problem, end, &free, reason, size));
  PetscCall(FbPolygonDestroy(&free));
  PetscCall(FbCurveDestroy(&curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the water table is steeper than 70 degrees where the soil just downstream is ten times as open as that
   just upstream. */
static PetscErrorCode Falls(const FbProblem *problem, const FbRuling *ruling, PetscBool *falls)
{
  const FbVec3    normal = FbRulingUnitNormal(problem, ruling), top = FbRulingTop(ruling);
  const PetscReal x[2] = {top.x + copysign(0.1 * problem->depth, normal.x),
                          top.x - copysign(0.1 * problem->depth, normal.x)},
                  y[2] = {top.y, top.y};
  const PetscReal u[2] = {top.y - problem->level, top.y - problem->level};
  PetscReal       a[2];

  PetscFunctionBeginUser;
  *falls = PETSC_FALSE;
  if (!problem->fields[FB_COEFFICIENT] || !isless(normal.y, 0.34)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbFieldValues(problem->fields[FB_COEFFICIENT],
                          (FbLocations){.count = 2, .x = x, .y = y, .u = u, .z = &top.z, .same_z = PETSC_TRUE}, a,
                          NULL));
  *falls = (PetscBool)isgreater(a[0], 10 * a[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under a tight soil an open one drains, and is not saturated. The model then shows a pressure below the air's. */
PetscErrorCode FbCheckSaturation(const FbPatch *patch, char reason[], size_t size)
{
  const FbProblem *problem = patch->problem;
  const FbRule    *rules = patch->space.greville, *across = &rules[FB_ACROSS];
  FbFault          fault = {0}, fall = {0};
  PetscBool        falls;
  FbRulings        rulings;
  const FbRuling  *ruling;
  PetscReal        u[1 + FB_MAX_AXES];

  PetscFunctionBeginUser;
  if (!problem->is_seepage || !problem->interfaces) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbRulingsCreate(patch, rules, &rulings));
  for (PetscInt k = 0; k < FbBaseCount(rules); k++) {
    PetscCall(FbRulingsGet(&rulings, k, NULL, &ruling));
    PetscCall(Falls(problem, ruling, &falls));
    if (falls) FbFaultRecord(&fall, FB_FAULT_VALUE, "", FbPatchPlace(patch, FbRulingTop(ruling)));
    for (const FbRulePoint *point = across->points; point < across->points + across->count; point++) {
      const FbVec3 at = FbMapTriad(patch->map, ruling, point->position).point;

      FbPatchEvaluate(patch, FbBaseAt(rules, k), point, u);
      if (u[0] + problem->level - at.y < -most_suction * problem->depth)
        FbFaultRecord(&fault, FB_FAULT_VALUE, "", FbPatchPlace(patch, at));
    }
  }
  PetscCall(FbRulingsDestroy(&rulings));
  PetscCall(FbFaultAgree(patch->space.comm, &fault));
  PetscCall(FbFaultAgree(patch->space.comm, &fall));
  if (fall.kind)
    (void)snprintf(reason, size, "the water falls out of a tight soil near %s", FbPlaceDescribe(fall.where).text);
  else if (fault.kind)
    (void)snprintf(reason, size, "the pressure is below the air's near %s, so the soil there is not saturated",
                   FbPlaceDescribe(fault.where).text);
  PetscFunctionReturn(PETSC_SUCCESS);
}
