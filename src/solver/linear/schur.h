/* One sweep of block Gauss-Seidel, for a free curve with a balance. */
#ifndef FB_SOLVER_LINEAR_SCHUR_H
#define FB_SOLVER_LINEAR_SCHUR_H

#include "solver/linear/elimination.h"

extern const FbElimination FbSchurElimination;

/* Its step in u and q alone, which leaves s and the scalars zero. It has no transpose. */
extern const FbElimination FbFieldElimination;

#endif
