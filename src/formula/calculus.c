/* Differentiation, substitution and degrees. Each visits a shared node once, so the graph grows in proportion to its
   size. */
#include "formula/graph.h"

static FbExpr Differentiate(FbFormulas set, FbExpr expr, const FbExpr d[], void *context)
{
  static const char *const names[]    = {"f", "a", "b", "c", "da", "db", "dc", NULL};
  const FbVariable        *variable   = context;
  const FbNode             node       = set->nodes[expr];
  const FbExpr             operands[] = {expr, node.operand[0], node.operand[1], node.operand[2], d[0], d[1], d[2]};

  if (!(node.contains & FB_VAR_BIT(*variable))) return FB_ZERO;
  if (node.op == FB_OP_INPUT) return FB_ONE;
  return FbGraphCompose(set, FbOperations[node.op].differential, names, operands);
}

PetscErrorCode FbExprDerivative(FbFormulas set, FbExpr expr, FbVariable variable, FbExpr *derivative)
{
  PetscFunctionBeginUser;
  FbGraphMap(set, 1, &expr, Differentiate, &variable, derivative);
  PetscCall(FbGraphCheck(set, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  FbVariable variable;
  FbExpr     replacement;
} Substitution;

static FbExpr Substitute(FbFormulas set, FbExpr expr, const FbExpr operands[], void *context)
{
  const Substitution *substitution = context;
  const FbNode        node         = set->nodes[expr];

  if (!(node.contains & FB_VAR_BIT(substitution->variable))) return expr;
  return node.op == FB_OP_INPUT ? substitution->replacement : FbGraphApply(set, node.op, operands);
}

PetscErrorCode FbExprSubstitute(FbFormulas set, FbExpr expr, FbVariable variable, FbExpr replacement, FbExpr *result)
{
  Substitution substitution = {variable, replacement};

  PetscFunctionBeginUser;
  FbGraphMap(set, 1, &expr, Substitute, &substitution, result);
  PetscCall(FbGraphCheck(set, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The image of a node is its degree. */
static FbExpr Degree(FbFormulas set, FbExpr expr, const FbExpr of[], void *context)
{
  const FbVariable *variable = context;
  const FbNode     *node = &set->nodes[expr], *exponent = &set->nodes[node->operand[1]];

  if (!(node->contains & FB_VAR_BIT(*variable))) return 0;
  switch (node->op) {
  case FB_OP_INPUT: return 1;
  case FB_OP_ADD:
  case FB_OP_SUBTRACT:
  case FB_OP_NEGATE: return PetscMax(of[0], of[1]);
  case FB_OP_MULTIPLY: return PetscMin(of[0] + of[1], FB_NO_DEGREE);
  case FB_OP_DIVIDE: return of[1] ? FB_NO_DEGREE : of[0];
  case FB_OP_POW:
    if (exponent->op != FB_OP_CONSTANT || !(exponent->value > 0) || exponent->value != floor(exponent->value))
      return FB_NO_DEGREE;
    return (FbExpr)fmin(of[0] * exponent->value, FB_NO_DEGREE);
  default: return FB_NO_DEGREE;
  }
}

int FbExprDegree(FbFormulas set, FbExpr expr, FbVariable variable)
{
  FbExpr degree = FB_NO_DEGREE;

  FbGraphMap(set, 1, &expr, Degree, &variable, &degree);
  return degree;
}
