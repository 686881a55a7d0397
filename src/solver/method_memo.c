#include "solver/method_memo.h"

/* An axis with no knots of its own has an empty list. */
static PetscErrorCode KnotsMemo(FbMemo *memo, const char owner[], int axis, FbKnots *knots)
{
  static const FbMemoField fields[] = {FB_MEMO_FIELD(FbKnotSegment, interval), FB_MEMO_FIELD(FbKnotSegment, grading),
                                       FB_MEMO_FIELD(FbKnotSegment, share),    FB_MEMO_FIELD(FbKnotSegment, elements),
                                       FB_MEMO_FIELD(FbKnotSegment, kink),     {0}};
  PetscInt                 count    = knots->count;
  char                     name[64];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(name, sizeof name, "%s.knots[%d]", owner, axis));
  PetscCall(FbMemoCount(memo, name, &count));
  while (knots->count < count) PetscCall(FbKnotsAdd(knots, (FbKnotSegment){0}));
  PetscCall(FbMemoStructs(memo, name, fields, count, sizeof *knots->segments, knots->segments));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMethodMemo(FbMemo *memo, const char name[], FbStore *store, FbMethod *method)
{
#define FIELD(member) FB_MEMO_FIELD(FbMethod, member)
  static const FbMemoField fields[] = {FIELD(degree),          FIELD(elements[0]),
                                       FIELD(elements[1]),     FIELD(elements[2]),
                                       FIELD(halvings[0]),     FIELD(halvings[1]),
                                       FIELD(halvings[2]),     FIELD(scheme),
                                       FIELD(jacobian),        FIELD(update),
                                       FIELD(boundary_points), FIELD(points),
                                       FIELD(breakpoints),     {0}};
#undef FIELD

  PetscFunctionBeginUser;
  PetscCall(FbMemoStruct(memo, name, fields, method));
  for (int d = 0; d < FB_MAX_AXES; d++) {
    FbKnots written = {0}, *knots = &written;

    if (FbMemoReads(memo)) PetscCall(FbStoreAddKnots(store, &knots));
    else if (method->knots[d]) written = *method->knots[d];
    PetscCall(KnotsMemo(memo, name, d, knots));
    if (FbMemoReads(memo)) method->knots[d] = knots->count ? knots : NULL;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParametrisationMemo(FbMemo *memo, FbParametrisation *parametrisation)
{
  static const FbMemoField fields[]  = {FB_MEMO_FIELD(FbParametrisation, map.origin),
                                        FB_MEMO_FIELD(FbParametrisation, axis[0].degree),
                                        FB_MEMO_FIELD(FbParametrisation, axis[0].periodic),
                                        {0}};
  static const FbMemoField columns[] = {FB_MEMO_FIELD(FbParametrisationColumn, t),
                                        FB_MEMO_FIELD(FbParametrisationColumn, foot),
                                        FB_MEMO_FIELD(FbParametrisationColumn, top),
                                        FB_MEMO_FIELD(FbParametrisationColumn, direction),
                                        {0}};
  FbAxis                  *axis      = parametrisation->axis;

  PetscFunctionBeginUser;
  PetscCall(FbMemoStruct(memo, "map", fields, parametrisation));
  const PetscInt  degree   = axis[0].degree;
  const PetscBool periodic = axis[0].periodic;

  for (int d = 0; d < 2; d++) {
    PetscCall(KnotsMemo(memo, "map", d, &parametrisation->knots[d]));
    if (FbMemoReads(memo))
      PetscCall(FbKnotsCreateAxis(&parametrisation->knots[d], 0, degree, (PetscBool)(!d && periodic), &axis[d]));
  }
  const PetscInt count  = axis[0].elements + degree,
                 powers = count * axis[1].elements * (degree + 1) * FB_PARAMETRISATION_PARTS;

  if (FbMemoReads(memo)) {
    PetscCall(PetscMalloc2(count, &parametrisation->columns, axis[0].elements, &parametrisation->pieces));
    PetscCall(PetscMalloc1(powers, &parametrisation->powers));
    FbParametrisationSetMap(parametrisation);
  }
  PetscCall(
      FbMemoStructs(memo, "map.columns", columns, count, sizeof *parametrisation->columns, parametrisation->columns));
  PetscCall(FbMemoReals(memo, "map.pieces", 2 * axis[0].elements, (PetscReal *)parametrisation->pieces));
  PetscCall(FbMemoReals(memo, "map.powers", powers, parametrisation->powers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMapMemo(FbMemo *memo, FbStore *store, const FbMap **map)
{
  FbParametrisation *parametrisation = NULL;
  PetscInt           count           = 0;

  PetscFunctionBeginUser;
  PetscCall(FbMemoCount(memo, "map", &count));
  if (count) {
    PetscCall(PetscNew(&parametrisation));
    PetscCall(FbStoreAddParametrisation(store, parametrisation));
  }
  if (FbMemoReads(memo)) *map = parametrisation ? &parametrisation->map : NULL;
  else if (*map) parametrisation = (*map)->context;
  if (parametrisation) PetscCall(ParametrisationMemo(memo, parametrisation));
  else PetscCall(FbMemoReals(memo, "map", 0, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
