/* The paper's step, with the Laplacian replaced by a separable one: for a given value and flux on the free curve. */
#ifndef FB_SOLVER_LINEAR_ROBIN_H
#define FB_SOLVER_LINEAR_ROBIN_H

#include "solver/linear/elimination.h"

extern const FbElimination FbRobinElimination;

#endif
