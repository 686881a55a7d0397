/* Differentiation and substitution. Each visits a shared node once, so the graph grows in proportion to its size. */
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
