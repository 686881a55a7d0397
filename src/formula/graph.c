/* The nodes of a set: storage, sharing and traversal. */
#include "formula/graph.h"

#include <stdint.h>
#include <string.h>

static uint64_t Bits(double value)
{
  const union {
    double   value;
    uint64_t bits;
  } number = {value};

  return number.bits;
}

static FbExpr *Bucket(FbFormulas set, const FbNode *node)
{
  const uint64_t golden = 0x9e3779b97f4a7c15u;
  uint64_t       hash   = Bits(node->value) + node->op;

  for (int i = 0; i < FB_MAX_OPERANDS; i++) hash = ((hash ^ (hash >> 32)) + (uint64_t)node->operand[i]) * golden;
  return &set->buckets[(hash >> 32) & (uint64_t)(set->capacity - 1)];
}

static void Link(FbFormulas set, FbExpr expr)
{
  FbExpr *bucket = Bucket(set, &set->nodes[expr]);

  set->nodes[expr].next = *bucket;
  *bucket               = expr;
}

static PetscErrorCode Grow(FbFormulas set)
{
  const int capacity = set->capacity ? 2 * set->capacity : 64;

  PetscFunctionBeginUser;
  PetscCall(PetscRealloc((size_t)capacity * sizeof *set->nodes, &set->nodes));
  PetscCall(PetscRealloc((size_t)capacity * sizeof *set->buckets, &set->buckets));
  set->capacity = capacity;
  for (int i = 0; i < capacity; i++) set->buckets[i] = FB_NONE;
  for (FbExpr e = 0; e < set->count; e++) Link(set, e);
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbExpr FbGraphIntern(FbFormulas set, FbNode node)
{
  for (FbExpr e = *Bucket(set, &node); e != FB_NONE; e = set->nodes[e].next) {
    const FbNode *old = &set->nodes[e];

    if (old->op == node.op && Bits(old->value) == Bits(node.value) &&
        !memcmp(old->operand, node.operand, sizeof node.operand))
      return e;
  }
  if (set->count == set->limit) set->full = PETSC_TRUE;
  if (set->count == set->capacity && !FbGraphFailed(set)) set->error = Grow(set);
  if (FbGraphFailed(set)) return FB_ZERO;

  if (node.op == FB_OP_SELECT || node.op == FB_OP_IF || node.op == FB_OP_STEP) node.contains |= FB_HAS_SELECT;
  if (node.op == FB_OP_STEP) node.contains |= FB_HAS_STEP;
  if (node.op == FB_OP_SPREAD) node.contains |= FB_HAS_SPREAD;
  for (int i = 0; i < FB_MAX_OPERANDS; i++)
    if (node.operand[i] != FB_ZERO) node.contains |= set->nodes[node.operand[i]].contains;
  set->nodes[set->count] = node;
  Link(set, set->count);
  return set->count++;
}

FbExpr FbGraphConstant(FbFormulas set, double value)
{
  return FbGraphIntern(set, (FbNode){.op = FB_OP_CONSTANT, .value = value == 0 ? 0 : value}); /* no negative zero */
}

PetscErrorCode FbGraphCheck(FbFormulas set, const char option[])
{
  const PetscErrorCode error = set->error;
  const PetscBool      full  = set->full;

  PetscFunctionBeginUser;
  set->error = PETSC_SUCCESS;
  set->full  = PETSC_FALSE;
  PetscCall(error);
  PetscCheck(!full, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s%sthe formulas and their derivatives need more than %d operations; simplify them", option ? option : "",
             option ? ": " : "", set->limit);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two sweeps take the place of recursion, which a long sum would drive too deep. */
void FbGraphMap(FbFormulas set, PetscInt count, const FbExpr roots[], FbGraphRule *rule, void *context, FbExpr images[])
{
  enum { UNUSED = -1, USED = FB_ZERO };
  FbExpr last = FB_ZERO;

  for (PetscInt k = 0; k < count; k++) last = PetscMax(last, roots[k]);
  for (FbExpr e = 0; e <= last; e++) set->nodes[e].image = UNUSED;
  for (PetscInt k = 0; k < count; k++) set->nodes[roots[k]].image = USED;
  for (FbExpr e = last; e >= 0; e--) {
    if (set->nodes[e].image == UNUSED) continue;
    for (int i = 0; i < FB_MAX_OPERANDS; i++) set->nodes[set->nodes[e].operand[i]].image = USED;
  }
  for (FbExpr e = 0; e <= last && !FbGraphFailed(set); e++) {
    FbExpr operands[FB_MAX_OPERANDS], image;

    if (set->nodes[e].image == UNUSED) continue;
    for (int i = 0; i < FB_MAX_OPERANDS; i++) operands[i] = set->nodes[set->nodes[e].operand[i]].image;
    image               = rule(set, e, operands, context);
    set->nodes[e].image = image;
  }
  for (PetscInt k = 0; k < count; k++) images[k] = set->nodes[roots[k]].image;
}

PetscErrorCode FbFormulasCreate(unsigned reserved, FbDefinitionLookup *lookup, void *context, FbFormulas *set)
{
  PetscFunctionBeginUser;
  PetscCall(PetscNew(set));
  **set = (struct FbFormulasData){.limit = FB_MAX_NODES, .reserved = reserved, .lookup = lookup, .context = context};
  PetscCall(Grow(*set));
  FbGraphConstant(*set, 0);
  FbGraphConstant(*set, 1);
  for (int i = 0; i < FB_INPUT_COUNT; i++)
    FbGraphIntern(*set, (FbNode){.op = FB_OP_INPUT, .contains = (uint64_t)1 << i, .value = i});
  PetscCall(FbGraphCheck(*set, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFormulasDestroy(FbFormulas *set)
{
  PetscFunctionBeginUser;
  if (!*set) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree((*set)->nodes));
  PetscCall(PetscFree((*set)->buckets));
  PetscCall(PetscFree((*set)->names));
  PetscCall(PetscFree(*set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbExprConstant(FbFormulas set, PetscReal value, FbExpr *expr)
{
  PetscFunctionBeginUser;
  *expr = FbGraphConstant(set, value);
  PetscCall(FbGraphCheck(set, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

unsigned FbExprVariables(FbFormulas set, FbExpr expr)
{
  return set->nodes[expr].contains & FB_HAS_VARIABLE;
}

PetscBool FbExprIsZero(FbFormulas set, FbExpr expr)
{
  return (PetscBool)(set->nodes[expr].op == FB_OP_CONSTANT && set->nodes[expr].value == 0);
}

PetscBool FbExprJumps(FbFormulas set, FbExpr expr)
{
  return (PetscBool)((set->nodes[expr].contains & FB_HAS_STEP) != 0);
}

PetscBool FbExprUsesParameter(FbFormulas set, FbExpr expr, const PetscReal *value)
{
  for (int i = 0; i < set->parameter_count; i++)
    if (value == &set->parameters[i]) return (PetscBool)(set->nodes[expr].contains >> (FB_VAR_COUNT + i) & 1);
  return PETSC_FALSE;
}
