/* A program compiled for one choice of uniform variables: steps on numbers, then steps on arrays. */
#ifndef FB_FORMULA_SCHEDULE_H
#define FB_FORMULA_SCHEDULE_H

#include "formula/graph.h"

typedef struct {
  FbOperation op;
  int         factors[2];                       /* how many arrays each term of a fused step has */
  int         result, operand[FB_MAX_OPERANDS]; /* places in `numbers` or `arrays` */
} FbStep;

typedef struct {
  int             number_step_count, array_step_count;
  FbStep         *number_steps, *array_steps;
  double         *numbers; /* the first nodes of a set at their own places, then constants and results */
  double        **arrays;  /* the variables, then the outputs, then the registers */
  double         *storage; /* of the registers */
  int             width;   /* how many points a register holds */
  const FbRegion *regions;
} FbSchedule;

/* Rewrites expressions for speed, given the `varying` bits of FbNode.contains. In the results, an operand has one of
   those bits exactly if it is to be an array. The expressions lie in the first `size` nodes. */
PetscErrorCode FbGraphFuse(FbFormulas set, int size, unsigned varying, int count, const FbExpr exprs[], FbExpr fused[]);

PetscErrorCode FbScheduleCreate(FbFormulas set, uint64_t varying, int count, const FbExpr fused[],
                                FbSchedule **schedule);
PetscErrorCode FbScheduleDestroy(FbSchedule **schedule);

#endif
