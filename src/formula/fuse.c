/* Rewriting for speed. Uniform factors are gathered out of products, quotients and like terms, to be computed once per
   run, and a sum of two products becomes one pass over the arrays. Sums keep their order and are never multiplied out:
   either change could turn an exact cancellation into rounding noise. */
#include "formula/schedule.h"

/* A product of more uniform factors than this could overflow where the formula as written does not. */
enum { MAX_GATHERED = 12 };

/* scale*a*b, with a uniform scale. An absent array is FB_ONE, and a >= b. */
typedef struct {
  FbExpr scale, a, b;
  int    gathered; /* the number of factors in the scale */
} Term;

static const Term nothing = {FB_ZERO, FB_ONE, FB_ONE, 0};

static Term Plain(FbExpr array)
{
  return (Term){FB_ONE, array, FB_ONE, 0};
}

static int Factors(Term term)
{
  return (term.a != FB_ONE) + (term.b != FB_ONE);
}

static FbExpr Fused(FbFormulas set, Term p, Term q)
{
  if (Factors(p) < Factors(q)) return Fused(set, q, p);
  return FbGraphIntern(set, (FbNode){.op = FB_OP_FUSED, .operand = {p.scale, p.a, p.b, q.scale, q.a, q.b}});
}

static Term Negate(FbFormulas set, Term term)
{
  term.scale = FB_APPLY(set, NEGATE, term.scale);
  return term;
}

/* A change of sign is exact, so it can enter the sum and save a pass. */
static FbExpr NegatedSum(FbFormulas set, FbNode sum)
{
  sum.operand[0] = FB_APPLY(set, NEGATE, sum.operand[0]);
  sum.operand[3] = FB_APPLY(set, NEGATE, sum.operand[3]);
  return FbGraphIntern(set, sum);
}

static FbExpr Array(FbFormulas set, Term term)
{
  const FbNode scale = set->nodes[term.scale], a = set->nodes[term.a];

  if (!Factors(term)) return FbGraphIntern(set, (FbNode){.op = FB_OP_SPREAD, .operand = {term.scale}});
  if (term.b == FB_ONE && term.scale == FB_ONE) return term.a;
  if (term.b == FB_ONE && scale.op == FB_OP_CONSTANT && scale.value == -1 && a.op == FB_OP_FUSED)
    return NegatedSum(set, a);
  return Fused(set, term, nothing);
}

static FbExpr Unscaled(FbFormulas set, Term term)
{
  return Factors(term) < 2 ? term.a : Fused(set, (Term){FB_ONE, term.a, term.b, 0}, nothing);
}

/* Adding scales counts as a factor: the derivative of a chain of squares doubles its scale at each link. */
static Term Add(FbFormulas set, Term p, Term q)
{
  const int gathered = PetscMax(p.gathered, q.gathered) + 1;

  if (p.a != q.a || p.b != q.b || gathered > MAX_GATHERED) return Plain(Fused(set, p, q));
  return (Term){FB_APPLY(set, ADD, p.scale, q.scale), p.a, p.b, gathered};
}

/* p*q or p/q. Derivatives divide by the same array again and again, so they share its reciprocal. */
static Term Multiply(FbFormulas set, FbOperation op, Term p, Term q)
{
  Term product;

  if (p.gathered + q.gathered > MAX_GATHERED) {
    if (Factors(p)) p = Plain(Array(set, p));
    if (Factors(q)) q = Plain(Array(set, q));
  }
  if (op == FB_OP_DIVIDE && Factors(q)) {
    q.a = FB_APPLY(set, INVERT, Unscaled(set, q));
    q.b = FB_ONE;
  }
  product = Factors(p) ? p : q;
  if (Factors(p) && Factors(q)) {
    const FbExpr a = Unscaled(set, p), b = Unscaled(set, q);

    product.a = PetscMax(a, b);
    product.b = PetscMin(a, b);
  }
  product.scale    = FbGraphApply(set, op, (const FbExpr[3]){p.scale, q.scale});
  product.gathered = p.gathered + q.gathered;
  return product;
}

static Term AsWritten(FbFormulas set, FbNode node, const Term terms[])
{
  FbNode copy = {.op = node.op};

  for (int i = 0; i < FbOperations[node.op].arity; i++) copy.operand[i] = Array(set, terms[node.operand[i]]);
  return Plain(FbGraphIntern(set, copy));
}

static Term Rewrite(FbFormulas set, FbNode node, const Term terms[])
{
  const Term p = terms[node.operand[0]], q = terms[node.operand[1]];

  switch (node.op) {
  case FB_OP_NEGATE: return Negate(set, p);
  case FB_OP_ADD: return Add(set, p, q);
  case FB_OP_SUBTRACT: return Add(set, p, Negate(set, q));
  case FB_OP_MULTIPLY:
  case FB_OP_DIVIDE: return Multiply(set, node.op, p, q);
  default: return AsWritten(set, node, terms);
  }
}

/* What leads up to an edge must round as written: at y = a, sqrt(1 - y/a) is zero, but with y*(1/a) it can be NaN. */
static void MarkDelicate(FbFormulas set, int size, PetscBool delicate[])
{
  for (FbExpr e = size - 1; e >= 0; e--) {
    const FbNode *node = &set->nodes[e];

    if (node->op >= FB_OP_CONSTANT || !(delicate[e] || (FbOperations[node->op].traits & FB_EDGE))) continue;
    for (int i = 0; i < FbOperations[node->op].arity; i++) delicate[node->operand[i]] = PETSC_TRUE;
  }
}

PetscErrorCode FbGraphFuse(FbFormulas set, int size, unsigned varying, int count, const FbExpr exprs[], FbExpr fused[])
{
  Term      *terms;
  PetscBool *delicate;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(size, &terms, size, &delicate));
  MarkDelicate(set, size, delicate);
  for (FbExpr e = 0; e < size; e++) {
    const FbNode node = set->nodes[e];

    if (!(node.contains & varying)) terms[e] = (Term){e, FB_ONE, FB_ONE, 1};
    else if (node.op == FB_OP_INPUT) terms[e] = Plain(e);
    else terms[e] = delicate[e] ? AsWritten(set, node, terms) : Rewrite(set, node, terms);
  }
  for (int k = 0; k < count; k++) fused[k] = Array(set, terms[exprs[k]]);
  PetscCall(PetscFree2(terms, delicate));
  PetscCall(FbGraphCheck(set, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
