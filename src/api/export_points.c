/* The points at which the equations are sampled. */
#include "api/export.h"

#include "io/csv.h"

/* Adds the points over those of the base whose groups this rank owns, at one η. */
static void AddPoints(const FbPatch *patch, const FbRule rules[], const FbRuling rulings[], PetscReal eta,
                      FbCurveTable *table)
{
  for (PetscInt k = 0; k < FbBaseCount(rules); k++) {
    const FbRulePoint *along = FbBaseAt(rules, k).on[FB_ALONG], *lateral = FbBaseAt(rules, k).on[FB_LATERAL];

    if (FbBasePlace(patch->space.own, along->group, lateral->group) < 0) continue;
    const FbVec3    point   = FbPatchPlace(patch, FbMapTriad(patch->map, &rulings[k], eta).point);
    const PetscReal plane[] = {point.x, point.y, along->position, eta},
                    solid[] = {point.x, point.y, point.z, along->position, lateral->position, eta};

    memcpy(table->values + (size_t)table->columns * (size_t)table->rows++, FbSpaceIs3D(&patch->space) ? solid : plane,
           (size_t)table->columns * sizeof *table->values);
  }
}

PetscErrorCode FbExportPoints(FbSolver solver, const char path[])
{
  static const char *const plane[] = {"x", "y", "xi", "eta"}, *const solid[] = {"x", "y", "z", "xi", "zeta", "eta"};
  const FbSystem *system = solver->newton->system;
  const FbPatch  *patch  = &system->patch;
  const FbRule   *rules = FbSystemGrid(system)->rule, *across = &rules[FB_ACROSS], *edge = system->boundary.rules;
  const PetscBool is_3d = FbSpaceIs3D(&patch->space);
  const size_t    room  = (size_t)FbBaseCount(rules) * (size_t)across->count + (size_t)FbBaseCount(edge);
  FbCurveTable    table = {.columns = is_3d ? 6 : 4};
  FbRuling       *inside, *on_edge;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(FbBaseCount(rules), &inside, FbBaseCount(edge), &on_edge, (size_t)table.columns * room,
                         &table.values));
  PetscCall(FbPatchRulings(patch, rules, inside, NULL));
  PetscCall(FbPatchRulings(patch, edge, on_edge, NULL));
  for (PetscInt k = 0; k < across->count; k++)
    if (FbBoxHas(patch->space.own, FB_ACROSS, across->points[k].group))
      AddPoints(patch, rules, inside, across->points[k].position, &table);
  AddPoints(patch, edge, on_edge, 1, &table);
  const PetscErrorCode error = FbCsvWriteDistributed(
      solver->comm, "-fb_view_points", path, &(FbCsv){table.columns, table.rows, is_3d ? solid : plane, table.values});

  PetscCall(PetscFree3(inside, on_edge, table.values));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
