/* A method in a checkpoint. Its knots and its parametrisation come from earlier solutions, so a resumed run could not
   make them again. What is read belongs to the store. */
#ifndef FB_SOLVER_METHOD_MEMO_H
#define FB_SOLVER_METHOD_MEMO_H

#include "base/memo.h"
#include "solver/plan.h"

/* All but the map, which the methods of one checkpoint share. */
PetscErrorCode FbMethodMemo(FbMemo *memo, const char name[], FbStore *store, FbMethod *method);

/* That map: a spline parametrisation, or NULL. */
PetscErrorCode FbMapMemo(FbMemo *memo, FbStore *store, const FbMap **map);

#endif
