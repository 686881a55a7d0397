#include "formula/bounds.h"

#include "formula/graph.h"

typedef struct {
  FbOperation op;
  int         operand[3]; /* earlier steps */
  double      value;      /* of a constant; the number of an input */
  PetscBool   is_part;
} Step;

struct FbBoundsData {
  const PetscReal *parameters;
  int              count, part_count;
  Step            *steps;
  FbInterval      *values;
};

static const FbInterval anything = {-INFINITY, INFINITY};

static FbInterval Hull(double a, double b)
{
  return isnan(a) || isnan(b) ? anything : (FbInterval){PetscMin(a, b), PetscMax(a, b)};
}

static FbInterval Union(FbInterval a, FbInterval b)
{
  return (FbInterval){PetscMin(a.low, b.low), PetscMax(a.high, b.high)};
}

static FbInterval Clip(FbInterval a, double low, double high)
{
  return (FbInterval){PetscClipInterval(a.low, low, high), PetscClipInterval(a.high, low, high)};
}

static FbInterval Monotone(double (*function)(double), FbInterval a)
{
  return Hull(function(a.low), function(a.high));
}

static FbInterval Negative(FbInterval a)
{
  return (FbInterval){-a.high, -a.low};
}

static FbInterval Magnitude(FbInterval a)
{
  return a.low >= 0 ? a : a.high <= 0 ? Negative(a) : (FbInterval){0, PetscMax(-a.low, a.high)};
}

/* An infinite bound is not attained, so its product with zero is zero. */
static double Times(double a, double b)
{
  return a == 0 || b == 0 ? 0 : a * b;
}

static FbInterval Product(FbInterval a, FbInterval b)
{
  return Union(Hull(Times(a.low, b.low), Times(a.low, b.high)), Hull(Times(a.high, b.low), Times(a.high, b.high)));
}

static FbInterval Inverse(FbInterval a)
{
  if (a.low < 0 && a.high > 0) return anything;
  return (FbInterval){a.high == 0 ? -INFINITY : 1 / a.high, a.low == 0 ? INFINITY : 1 / a.low};
}

/* Only a whole exponent takes a negative base. For any other base the power is monotone in each operand. */
static FbInterval Power(FbInterval a, FbInterval b)
{
  if (b.low == b.high && b.low == round(b.low)) {
    const double     n    = fabs(b.low);
    const FbInterval base = fmod(n, 2) == 0 ? Magnitude(a) : a, power = Hull(pow(base.low, n), pow(base.high, n));

    return b.low < 0 ? Inverse(power) : power;
  }
  a = Clip(a, 0, INFINITY);
  return Union(Hull(pow(a.low, b.low), pow(a.low, b.high)), Hull(pow(a.high, b.low), pow(a.high, b.high)));
}

/* Whether it holds a number first + k period. */
static PetscBool Meets(FbInterval a, double first, double period)
{
  return (PetscBool)(ceil((a.low - first) / period) <= floor((a.high - first) / period));
}

static FbInterval Wave(double (*function)(double), double crest, FbInterval a)
{
  FbInterval range = a.high - a.low < 2 * PETSC_PI ? Monotone(function, a) : (FbInterval){-1, 1};

  if (Meets(a, crest, 2 * PETSC_PI)) range.high = 1;
  if (Meets(a, crest + PETSC_PI, 2 * PETSC_PI)) range.low = -1;
  return range;
}

/* Away from its cut, the angle is extreme at the corners of a box. */
static FbInterval Angle(FbInterval y, FbInterval x)
{
  if (x.low <= 0 && y.low <= 0 && y.high >= 0) return (FbInterval){-PETSC_PI, PETSC_PI};
  return Union(Hull(atan2(y.low, x.low), atan2(y.low, x.high)), Hull(atan2(y.high, x.low), atan2(y.high, x.high)));
}

static FbInterval Remainder(FbInterval a, FbInterval b)
{
  const double most = Magnitude(b).high;

  if (b.low == b.high && trunc(a.low / most) == trunc(a.high / most))
    return Hull(fmod(a.low, most), fmod(a.high, most));
  return (FbInterval){a.low < 0 ? -most : 0, a.high > 0 ? most : 0};
}

static FbInterval Select(FbInterval test, FbInterval a, FbInterval b)
{
  return test.low >= 0 ? a : test.high < 0 ? b : Union(a, b);
}

static FbInterval Apply(FbOperation op, FbInterval a, FbInterval b, FbInterval c)
{
  switch (op) {
  case FB_OP_ADD: return Hull(a.low + b.low, a.high + b.high);
  case FB_OP_SUBTRACT: return Hull(a.low - b.high, a.high - b.low);
  case FB_OP_MULTIPLY:
  case FB_OP_GATE:
  case FB_OP_CHAIN: return Product(a, b);
  case FB_OP_DIVIDE: return Product(a, Inverse(b));
  case FB_OP_INVERT: return Inverse(a);
  case FB_OP_NEGATE: return Negative(a);
  case FB_OP_COPY: return a;
  case FB_OP_POW: return Power(a, b);
  case FB_OP_SQRT: return Monotone(sqrt, Clip(a, 0, INFINITY));
  case FB_OP_CBRT: return Monotone(cbrt, a);
  case FB_OP_HYPOT: return Hull(hypot(Magnitude(a).low, Magnitude(b).low), hypot(Magnitude(a).high, Magnitude(b).high));
  case FB_OP_EXP: return Monotone(exp, a);
  case FB_OP_EXP2: return Monotone(exp2, a);
  case FB_OP_EXPM1: return Monotone(expm1, a);
  case FB_OP_LOG: return Monotone(log, Clip(a, 0, INFINITY));
  case FB_OP_LOG2: return Monotone(log2, Clip(a, 0, INFINITY));
  case FB_OP_LOG10: return Monotone(log10, Clip(a, 0, INFINITY));
  case FB_OP_LOG1P: return Monotone(log1p, Clip(a, -1, INFINITY));
  case FB_OP_SIN: return Wave(sin, PETSC_PI / 2, a);
  case FB_OP_COS: return Wave(cos, 0, a);
  case FB_OP_TAN: return Meets(a, PETSC_PI / 2, PETSC_PI) ? anything : Monotone(tan, a);
  case FB_OP_ASIN: return Monotone(asin, Clip(a, -1, 1));
  case FB_OP_ACOS: return Monotone(acos, Clip(a, -1, 1));
  case FB_OP_ATAN: return Monotone(atan, a);
  case FB_OP_ATAN2: return Angle(a, b);
  case FB_OP_SINH: return Monotone(sinh, a);
  case FB_OP_COSH: return Monotone(cosh, Magnitude(a));
  case FB_OP_TANH: return Monotone(tanh, a);
  case FB_OP_SECH: return Inverse(Monotone(cosh, Magnitude(a)));
  case FB_OP_ASINH: return Monotone(asinh, a);
  case FB_OP_ACOSH: return Monotone(acosh, Clip(a, 1, INFINITY));
  case FB_OP_ATANH: return Monotone(atanh, Clip(a, -1, 1));
  case FB_OP_ERF: return Monotone(erf, a);
  case FB_OP_ERFC: return Monotone(erfc, a);
  case FB_OP_FLOOR: return Monotone(floor, a);
  case FB_OP_CEIL: return Monotone(ceil, a);
  case FB_OP_ROUND: return Monotone(round, a);
  case FB_OP_TRUNC: return Monotone(trunc, a);
  case FB_OP_FMOD: return Remainder(a, b);
  case FB_OP_COPYSIGN: return Select(b, Magnitude(a), Negative(Magnitude(a)));
  case FB_OP_ABS: return Magnitude(a);
  case FB_OP_MIN: return (FbInterval){PetscMin(a.low, b.low), PetscMin(a.high, b.high)};
  case FB_OP_MAX: return (FbInterval){PetscMax(a.low, b.low), PetscMax(a.high, b.high)};
  case FB_OP_SELECT: return Select(a, b, c);
  case FB_OP_IF: return a.low > 0 || a.high < 0 ? b : a.low == a.high ? c : Union(b, c);
  case FB_OP_STEP: return (FbInterval){a.low >= 0, a.high >= 0};
  case FB_OP_LEVEL:
  case FB_OP_CONSTANT:
  case FB_OP_INPUT:
  case FB_OP_SPREAD:
  case FB_OP_FUSED: break;
  }
  return anything;
}

static PetscBool IsSumOrProduct(FbFormulas set, const FbNode *node)
{
  if (node->op == FB_OP_DIVIDE) return (PetscBool) !(set->nodes[node->operand[1]].contains & FB_HAS_VARIABLE);
  return (PetscBool)(node->op == FB_OP_ADD || node->op == FB_OP_SUBTRACT || node->op == FB_OP_NEGATE ||
                     node->op == FB_OP_MULTIPLY || node->op == FB_OP_GATE || node->op == FB_OP_CHAIN);
}

static FbExpr AddStep(FbFormulas set, FbExpr expr, const FbExpr operands[], void *context)
{
  FbBounds      bounds = context;
  const FbNode *node   = &set->nodes[expr];
  Step         *step   = &bounds->steps[bounds->count];

  *step = (Step){.op = node->op, .value = node->value};
  for (int k = 0; node->op < FB_OP_CONSTANT && k < FbOperations[node->op].arity; k++) step->operand[k] = operands[k];
  step->is_part =
      (PetscBool)(node->op < FB_OP_CONSTANT && node->contains & FB_HAS_VARIABLE && !IsSumOrProduct(set, node));
  bounds->part_count += step->is_part ? 1 : 0;
  return bounds->count++;
}

PetscErrorCode FbBoundsCreate(FbFormulas set, FbExpr expr, const PetscReal parameters[], FbBounds *bounds)
{
  PetscFunctionBeginUser;
  PetscCall(PetscNew(bounds));
  PetscCall(PetscCalloc2(expr + 1, &(*bounds)->steps, expr + 1, &(*bounds)->values)); /* operands come first */
  (*bounds)->parameters = parameters ? parameters : set->parameters;
  FbGraphMap(set, 1, &expr, AddStep, *bounds, &expr);
  PetscCall(FbGraphCheck(set, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBoundsDestroy(FbBounds *bounds)
{
  PetscFunctionBeginUser;
  if (*bounds) PetscCall(PetscFree2((*bounds)->steps, (*bounds)->values));
  PetscCall(PetscFree(*bounds));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt FbBoundsPartCount(FbBounds bounds)
{
  return bounds->part_count;
}

FbInterval FbBoundsEvaluate(FbBounds bounds, const FbInterval variables[FB_VAR_COUNT], FbInterval parts[])
{
  FbInterval *values = bounds->values;

  for (int k = 0; k < bounds->count; k++) {
    const Step *step = &bounds->steps[k];

    if (step->op == FB_OP_CONSTANT) values[k] = Hull(step->value, step->value);
    else if (step->op != FB_OP_INPUT)
      values[k] = Apply(step->op, values[step->operand[0]], values[step->operand[1]], values[step->operand[2]]);
    else if (step->value < FB_VAR_COUNT) values[k] = variables[(int)step->value];
    else values[k].low = values[k].high = bounds->parameters[(int)step->value - FB_VAR_COUNT];
    if (step->is_part) *parts++ = values[k];
  }
  return values[bounds->count - 1];
}
