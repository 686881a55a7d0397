/* Where a formula passes from one smooth branch to another. */
#include "formula/graph.h"

typedef struct {
  PetscInt count;
  FbExpr  *list;
} Switches;

static FbExpr Note(FbFormulas set, FbExpr expr, const FbExpr images[], void *context)
{
  static const char *const names[]                  = {"a", "b", NULL};
  static const char *const patterns[FB_OP_CONSTANT] = {[FB_OP_ABS] = "a",           [FB_OP_SELECT] = "a",
                                                       [FB_OP_MIN] = "a - b",       [FB_OP_MAX] = "a - b",
                                                       [FB_OP_COPYSIGN] = "a*b",    [FB_OP_FLOOR] = "sin(pi*a)",
                                                       [FB_OP_CEIL] = "sin(pi*a)",  [FB_OP_TRUNC] = "sin(pi*a)",
                                                       [FB_OP_ROUND] = "cos(pi*a)", [FB_OP_FMOD] = "sin(pi*a/b)",
                                                       [FB_OP_STEP] = "a"};
  const FbNode             node                     = set->nodes[expr];
  Switches                *switches                 = context;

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

static FbExpr NoteLevel(FbFormulas set, FbExpr expr, const FbExpr images[], void *context)
{
  Switches *levels = context;

  (void)images;
  if (set->nodes[expr].op == FB_OP_STEP) levels->list[levels->count++] = set->nodes[expr].operand[0];
  return expr;
}

PetscErrorCode FbExprLevels(FbFormulas set, PetscInt roots, const FbExpr exprs[], PetscInt *count, FbExpr *list[])
{
  Switches levels = {0};
  FbExpr  *images;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(set->count, &levels.list));
  PetscCall(PetscMalloc1(roots, &images));
  FbGraphMap(set, roots, exprs, NoteLevel, &levels, images);
  PetscCall(PetscFree(images));
  *count = levels.count;
  *list  = levels.list;
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscInt      count;
  const FbExpr *levels;
  uint64_t      sides;
} Branch;

static FbExpr Decide(FbFormulas set, FbExpr expr, const FbExpr operands[], void *context)
{
  const Branch *branch = context;
  const FbNode  node   = set->nodes[expr];

  if (!(node.contains & FB_HAS_STEP)) return expr;
  for (PetscInt k = 0; k < branch->count && node.op == FB_OP_STEP; k++)
    if (node.operand[0] == branch->levels[k]) return branch->sides >> k & 1 ? FB_ONE : FB_ZERO;
  return FbGraphApply(set, node.op, operands);
}

PetscErrorCode FbExprBranch(FbFormulas set, FbExpr expr, PetscInt count, const FbExpr levels[], uint64_t sides,
                            FbExpr *branch)
{
  PetscFunctionBeginUser;
  FbGraphMap(set, 1, &expr, Decide, &(Branch){count, levels, sides}, branch);
  PetscCall(FbGraphCheck(set, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
