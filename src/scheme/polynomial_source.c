#include "scheme/polynomial_source.h"

#include "base/lanes.h"

static PetscReal Lagrange(const FbPolynomialSource *source, PetscInt m, PetscReal eta)
{
  PetscReal value = 1;

  for (PetscInt n = 0; n < source->nodes; n++)
    if (n != m) value *= (eta - source->eta[n]) / (source->eta[m] - source->eta[n]);
  return value;
}

/* The nodes are Chebyshev's, at which interpolation hardly magnifies rounding. */
PetscErrorCode FbPolynomialSourceCreate(const FbPiece *inside, PetscInt nodes, FbPolynomialSource *source)
{
  const FbRule  *rule  = &inside->grid.rule[FB_ACROSS];
  const FbBox    own   = inside->patch->space.own;
  const PetscInt count = own.count[FB_ACROSS];

  PetscFunctionBeginUser;
  *source = (FbPolynomialSource){.inside = inside, .nodes = nodes};
  for (PetscInt m = 0; m < nodes; m++)
    source->eta[m] = (1 - PetscCosReal(PETSC_PI * ((PetscReal)m + 0.5) / (PetscReal)nodes)) / 2;
  PetscCall(PetscCalloc1(nodes * count, &source->tested));
  PetscCall(FbPagesCalloc(nodes * FbBaseCount(inside->grid.rule), &source->densities));
  for (const FbRulePoint *point = rule->points; point < rule->points + rule->count; point++) {
    const FbTests tests = FbRuleTests(rule, point);

    for (PetscInt m = 0; m < nodes; m++) {
      const PetscReal value = point->weight * Lagrange(source, m, point->position);

      for (PetscInt a = 0; a < tests.count; a++)
        if (FbBoxHas(own, FB_ACROSS, tests.first + a))
          source->tested[m * count + tests.first + a - own.start[FB_ACROSS]] += value * tests.value[a];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPolynomialSourceDestroy(FbPolynomialSource *source)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(source->tested));
  PetscCall(FbPagesFree(source->densities));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The density is -h f(b + η h), and its derivative is -(f + η h f_y). */
PetscErrorCode FbPolynomialSourceSample(FbPolynomialSource *source, PetscBool derivative, const PetscReal weights[],
                                        const PetscReal bed[], const PetscReal depth[], FbFault *fault)
{
  const FbProblem *problem = source->inside->patch->problem;
  const FbRule    *rules   = source->inside->grid.rule;
  const PetscInt   room = FbBasePartRoom(rules), nodes = source->nodes;
  PetscReal       *x, *y, *z, *f, *f_y;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc5(room, &x, room, &y, room, &z, room, &f, room, &f_y));
  for (PetscInt number = 0; number < FbBasePartCount(rules); number++) {
    const FbBasePart  part  = FbBasePartAt(rules, number);
    const PetscInt    count = FbBaseCount(part.rules);
    const FbLocations where = {
        .count = count, .x = x, .y = y, .z = z, .same_x = (PetscBool)(part.rules[FB_ALONG].count == 1)};
    const PetscReal *w = weights + part.first, *b = bed + part.first, *h = depth + part.first;

    for (PetscInt k = 0; k < count; k++) {
      const FbBasePoint point = FbBaseAt(part.rules, k);

      x[k] = problem->span * point.on[FB_ALONG]->position;
      z[k] = problem->stack.width * point.on[FB_LATERAL]->position;
    }
    for (PetscInt m = 0; m < nodes; m++) {
      const PetscReal eta       = source->eta[m];
      PetscReal      *densities = source->densities + part.first * nodes + m;

      for (PetscInt k = 0; k < count; k++) y[k] = b[k] + eta * h[k];
      PetscCall(FbFieldEvaluate(problem->fields[FB_SOURCE], &where,
                                (PetscReal *[FB_PARTIAL_COUNT]){f, [FB_DY] = derivative ? f_y : NULL}, fault));
      for (PetscInt k = 0; k < count; k++)
        densities[k * nodes] = -w[k] / problem->value_scale * (derivative ? f[k] + eta * h[k] * f_y[k] : h[k] * f[k]);
    }
  }
  PetscCall(PetscFree5(x, y, z, f, f_y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Tests the densities at the lateral points from `first` on, which share their place along. */
FB_INLINE void TestAside(PetscInt nodes, const FbPolynomialSource *source, const PetscReal moves[], PetscInt first,
                         PetscReal *restrict sums)
{
  const FbRule *rule = &source->inside->grid.rule[FB_LATERAL];
  const FbBox   own  = source->inside->patch->space.own;

  for (PetscInt j = 0; j < rule->count; j++) {
    const FbTests    tests     = FbRuleTests(rule, &rule->points[j]);
    const PetscReal *densities = source->densities + (first + j) * nodes, factor = moves ? moves[first + j] : 1;

    for (PetscInt b = 0, row = tests.first - own.start[FB_LATERAL]; b < tests.count; b++, row++)
      for (PetscInt m = 0; m < nodes && row >= 0 && row < own.count[FB_LATERAL]; m++)
        sums[row * nodes + m] += factor * tests.value[b] * densities[m];
  }
}

PetscErrorCode FbPolynomialSourceAdd(const FbPolynomialSource *source, const PetscReal moves[], PetscReal equations[])
{
  const FbRule  *rules = source->inside->grid.rule, *along = &rules[FB_ALONG];
  const FbBox    own   = source->inside->patch->space.own;
  const PetscInt nodes = source->nodes, size = own.count[FB_LATERAL] * nodes, length = own.count[FB_ACROSS];
  PetscReal     *sums, *loads; /* by lateral function at one point along, and by function of the base; then by node */

  PetscFunctionBeginUser;
  if (!FbBoxSize(own, 0, FB_MAX_AXES)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc2(size, &sums, own.count[FB_ALONG] * size, &loads));
  for (PetscInt i = 0; i < along->count; i++) {
    const FbTests tests = FbRuleTests(along, &along->points[i]);

    PetscCall(PetscArrayzero(sums, size));
    FB_UNROLLED(TestAside, nodes, source, moves, i * rules[FB_LATERAL].count, sums);
    for (PetscInt a = 0; a < tests.count; a++)
      if (FbBoxHas(own, FB_ALONG, tests.first + a))
        FbAccumulate(1, &tests.value[a], sums, 0, size, loads + (tests.first + a - own.start[FB_ALONG]) * size);
  }
  for (PetscInt row = 0; row < FbBoxSize(own, 0, FB_ACROSS); row++)
    FbAccumulate(nodes, loads + row * nodes, source->tested, length, length, equations + row * length);
  PetscCall(PetscFree2(sums, loads));
  PetscFunctionReturn(PETSC_SUCCESS);
}
