/* Building nodes. Nothing is reassociated or distributed, so each finite value rounds as the formula was written. */
#include "formula/execute.h"
#include "formula/graph.h"

#include <math.h>

enum { MAX_EXPANDED_POWER = 16 };

static PetscBool IsConstant(FbFormulas set, FbExpr expr)
{
  return (PetscBool)(set->nodes[expr].op == FB_OP_CONSTANT);
}

/* The e of -e, or FB_NONE. */
static FbExpr Negated(FbFormulas set, FbExpr expr)
{
  return set->nodes[expr].op == FB_OP_NEGATE ? set->nodes[expr].operand[0] : FB_NONE;
}

static FbExpr SimplifySum(FbFormulas set, PetscBool add, FbExpr a, FbExpr b)
{
  const FbExpr minus_a = Negated(set, a), minus_b = Negated(set, b);

  if (b == FB_ZERO) return a;
  if (a == FB_ZERO) return add ? b : FB_APPLY(set, NEGATE, b);
  if (a == b && !add) return FB_ZERO;
  if (minus_b != FB_NONE) return add ? FB_APPLY(set, SUBTRACT, a, minus_b) : FB_APPLY(set, ADD, a, minus_b);
  if (minus_a == FB_NONE) return FB_NONE;
  return add ? FB_APPLY(set, SUBTRACT, b, minus_a) : FB_APPLY(set, NEGATE, FB_APPLY(set, ADD, minus_a, b));
}

/* Signs move outward, where sums absorb them. */
static FbExpr SimplifyProduct(FbFormulas set, FbOperation op, FbExpr a, FbExpr b)
{
  const FbExpr minus_a = Negated(set, a), minus_b = Negated(set, b);

  if (a == FB_ZERO || b == FB_ONE) return a;
  if (op == FB_OP_MULTIPLY && a == FB_ONE) return b;
  if (op == FB_OP_MULTIPLY && IsConstant(set, a) && set->nodes[a].value == -1) return FB_APPLY(set, NEGATE, b);
  if (minus_a != FB_NONE) return FB_APPLY(set, NEGATE, FbGraphApply(set, op, (const FbExpr[3]){minus_a, b}));
  if (minus_b != FB_NONE) return FB_APPLY(set, NEGATE, FbGraphApply(set, op, (const FbExpr[3]){a, minus_b}));
  return FB_NONE;
}

/* An inner derivative that has branches, or no variables, can be zero over a whole interval. The outer function is then
   constant there, whatever its slope. At an isolated zero, 0 times infinity can have any limit and must stay NaN. */
static FbExpr Chain(FbFormulas set, FbExpr inner, FbExpr outer)
{
  const uint64_t contains = set->nodes[inner].contains;

  if ((contains & FB_HAS_SELECT) || !(contains & FB_HAS_VARIABLE)) return FB_APPLY(set, GATE, inner, outer);
  return FB_APPLY(set, MULTIPLY, inner, outer);
}

static FbExpr Simplify(FbFormulas set, FbOperation op, FbExpr a, FbExpr b, FbExpr c)
{
  switch (op) {
  case FB_OP_ADD:
  case FB_OP_SUBTRACT: return SimplifySum(set, (PetscBool)(op == FB_OP_ADD), a, b);
  case FB_OP_MULTIPLY:
  case FB_OP_DIVIDE: return SimplifyProduct(set, op, a, b);
  case FB_OP_NEGATE: return Negated(set, a);
  case FB_OP_POW: return b == FB_ZERO ? FB_ONE : b == FB_ONE ? a : FB_NONE;
  case FB_OP_SELECT: return b == c ? b : FB_NONE;
  case FB_OP_IF:
    if (IsConstant(set, a) && !isnan(set->nodes[a].value)) return a == FB_ZERO ? c : b;
    return b == c ? b : FB_NONE;
  case FB_OP_CHAIN: return Chain(set, a, b);
  case FB_OP_GATE:
    if (IsConstant(set, a) || (IsConstant(set, b) && isfinite(set->nodes[b].value)))
      return FB_APPLY(set, MULTIPLY, a, b);
    return FB_NONE;
  default: return FB_NONE;
  }
}

/* Of two operands that commute, one without variables comes first. At a tie, min and max follow that one. */
static PetscBool Precedes(FbFormulas set, FbExpr a, FbExpr b)
{
  const PetscBool a_varies = (PetscBool) !!FbExprVariables(set, a), b_varies = (PetscBool) !!FbExprVariables(set, b);

  return a_varies == b_varies ? (PetscBool)(a < b) : b_varies;
}

static FbExpr WholePower(FbFormulas set, FbExpr base, int n)
{
  const FbExpr root = n > 1 ? WholePower(set, base, n / 2) : FB_ONE, square = FB_APPLY(set, MULTIPLY, root, root);

  return n % 2 ? FB_APPLY(set, MULTIPLY, square, base) : square;
}

/* Whole and half powers. */
FbExpr FbGraphExpandPower(FbFormulas set, FbExpr base, FbExpr exponent)
{
  const double p = set->nodes[exponent].value, size = fabs(p);
  FbExpr       power;

  if (!IsConstant(set, exponent) || size > MAX_EXPANDED_POWER || 2 * p != floor(2 * p)) return FB_NONE;
  power = WholePower(set, base, (int)size);
  if (size != floor(size)) power = FB_APPLY(set, MULTIPLY, power, FB_APPLY(set, SQRT, base));
  return p < 0 ? FB_APPLY(set, DIVIDE, FB_ONE, power) : power;
}

/* Powers round as they do in a program, so that 0.3^3 - y^3 is zero at y = 0.3. */
static FbExpr Fold(FbFormulas set, FbOperation op, FbExpr a, FbExpr b, FbExpr c)
{
  const FbExpr power = op == FB_OP_POW ? FbGraphExpandPower(set, a, b) : FB_NONE;

  if (power != FB_NONE) return power;
  return FbGraphConstant(set, FbOperationValue(op, set->nodes[a].value, set->nodes[b].value, set->nodes[c].value));
}

FbExpr FbGraphApply(FbFormulas set, FbOperation op, const FbExpr operands[3])
{
  const int       arity = FbOperations[op].arity;
  const PetscBool swap =
      (PetscBool)((FbOperations[op].traits & FB_COMMUTES) && Precedes(set, operands[1], operands[0]));
  const FbExpr a = operands[swap], b = arity > 1 ? operands[!swap] : FB_ZERO, c = arity > 2 ? operands[2] : FB_ZERO;
  FbExpr       simpler;

  if (IsConstant(set, a) && IsConstant(set, b) && IsConstant(set, c) && op != FB_OP_LEVEL)
    return Fold(set, op, a, b, c);
  simpler = Simplify(set, op, a, b, c);
  return simpler != FB_NONE ? simpler : FbGraphIntern(set, (FbNode){.op = op, .operand = {a, b, c}});
}
