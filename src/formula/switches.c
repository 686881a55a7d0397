/* Where a formula passes from one smooth branch to another. */
#include "formula/graph.h"

typedef struct {
  PetscInt count;
  FbExpr  *list;
} Switches;

static FbExpr Note(FbFormulas set, FbExpr expr, const FbExpr images[], void *context)
{
  static const char *const names[]                  = {"a", "b", NULL};
  static const char *const patterns[FB_OP_CONSTANT] = {
      [FB_OP_ABS] = "a",           [FB_OP_SELECT] = "a",        [FB_OP_MIN] = "a - b",      [FB_OP_MAX] = "a - b",
      [FB_OP_COPYSIGN] = "a*b",    [FB_OP_FLOOR] = "sin(pi*a)", [FB_OP_CEIL] = "sin(pi*a)", [FB_OP_TRUNC] = "sin(pi*a)",
      [FB_OP_ROUND] = "cos(pi*a)", [FB_OP_FMOD] = "sin(pi*a/b)"};
  const FbNode node     = set->nodes[expr];
  Switches    *switches = context;

  (void)images;
  if (node.op < FB_OP_CONSTANT && patterns[node.op] && node.contains & FB_HAS_VARIABLE)
    switches->list[switches->count++] = FbGraphCompose(set, patterns[node.op], names, node.operand);
  return expr;
}

PetscErrorCode FbExprSwitches(FbFormulas set, FbExpr expr, PetscInt *count, FbExpr *list[])
{
  Switches switches = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(expr + 1, &switches.list)); /* operands come before their users */
  FbGraphMap(set, 1, &expr, Note, &switches, &expr);
  *count = switches.count;
  *list  = switches.list;
  PetscCall(FbGraphCheck(set, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
