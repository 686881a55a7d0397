#include "formula/execute.h"

#include "base/lanes.h"

#include <math.h>

/* glibc has vector forms of these functions in libmvec, which -lm brings in. Its own headers declare them only under
   -ffast-math, which would give up NaN and infinity. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && !defined(__NVCOMPILER)
#define VECTOR __attribute__((simd("notinbranch"))) double
#if __GLIBC_PREREQ(2, 22)
VECTOR sin(double), cos(double), exp(double), log(double), pow(double, double);
#endif
#if __GLIBC_PREREQ(2, 35)
VECTOR tan(double), asin(double), acos(double), atan(double), atan2(double, double), hypot(double, double);
VECTOR sinh(double), cosh(double), tanh(double), asinh(double), acosh(double), atanh(double), erf(double), erfc(double);
VECTOR exp2(double), expm1(double), log2(double), log10(double), log1p(double), cbrt(double);
#endif
#endif

/* Which functions have a vector form is up to the compiler and the C library. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

#define RETURN_VALUE(id, name, arity, traits, value, differential)                                                     \
  case FB_OP_##id: return (value);

FB_INLINE double Value(FbOperation op, double a, double b, double c)
{
  switch (op) {
    FB_OPERATIONS(RETURN_VALUE)
  default: return NAN;
  }
}

double FbOperationValue(FbOperation op, double a, double b, double c)
{
  return Value(op, a, b, c);
}

static double Level(const FbSchedule *schedule, double x, double y, double which)
{
  const FbRegion *region = &schedule->regions[(int)which / 3];
  double          jet[3];

  region->level(region->context, x, y, jet);
  return jet[(int)which % 3];
}

void FbScheduleRunNumbers(const FbSchedule *schedule)
{
  double *numbers = schedule->numbers;

  for (const FbStep *step = schedule->number_steps; step < schedule->number_steps + schedule->number_step_count;
       step++) {
    const double a = numbers[step->operand[0]], b = numbers[step->operand[1]], c = numbers[step->operand[2]];

    numbers[step->result] = step->op == FB_OP_LEVEL ? Level(schedule, a, b, c) : Value(step->op, a, b, c);
  }
}

/* s*a*b + t*c*d, with m arrays in the first term and n in the second. The loop does so little that it pays to unroll
   it, which gcc does not do to a loop that it vectorises itself. */
FB_INLINE void Fused(const FbSchedule *schedule, const int operand[], int m, int n, int count, double result[])
{
  double *const *arrays = schedule->arrays;
  const double   s = schedule->numbers[operand[0]], *a = arrays[operand[1]], *b = arrays[operand[2]];
  const double   t = schedule->numbers[operand[3]], *c = arrays[operand[4]], *d = arrays[operand[5]];
  const int      whole = count - count % FB_LANES;

#pragma GCC unroll 4
  for (int i = 0; i < whole; i += FB_LANES) {
    FbLanes first = FB_LOAD(a + i);

    if (m == 2) first *= FB_LOAD(b + i);
    if (n == 2) FB_STORE(result + i) = s * first + t * (FB_LOAD(c + i) * FB_LOAD(d + i));
    else if (n == 1) FB_STORE(result + i) = s * first + t * FB_LOAD(c + i);
    else FB_STORE(result + i) = s * first + t;
  }
  for (int i = whole; i < count; i++)
    result[i] = s * (m == 2 ? a[i] * b[i] : a[i]) + (n == 2 ? t * (c[i] * d[i]) : n == 1 ? t * c[i] : t);
}

FB_INLINE void RunFused(const FbSchedule *schedule, const FbStep *step, int count, double result[])
{
  const int m = step->factors[0], n = step->factors[1];

  if (n == 2) Fused(schedule, step->operand, 2, 2, count, result);
  else if (n == 1 && m == 2) Fused(schedule, step->operand, 2, 1, count, result);
  else if (n == 1) Fused(schedule, step->operand, 1, 1, count, result);
  else if (m == 2) Fused(schedule, step->operand, 2, 0, count, result);
  else Fused(schedule, step->operand, 1, 0, count, result);
}

FB_INLINE void Spread(double value, int count, double result[])
{
  FB_SIMD
  for (int i = 0; i < count; i++) result[i] = value;
}

#define LOOP(id, name, arity, traits, value, differential)                                                             \
  case FB_OP_##id:                                                                                                     \
    FB_SIMD                                                                                                            \
    for (int i = 0; i < count; i++)                                                                                    \
      result[i] = Value(FB_OP_##id, a[i], (arity) > 1 ? b[i] : 0, (arity) > 2 ? c[i] : 0);                             \
    break;

FB_KERNEL static void RunPlain(FbOperation op, const double a[], const double b[], const double c[], int count,
                               double result[])
{
  switch (op) {
    FB_OPERATIONS(LOOP)
  default: break;
  }
}

FB_KERNEL static void RunArrays(const FbSchedule *schedule, int count)
{
  double *const *arrays = schedule->arrays;

  for (const FbStep *step = schedule->array_steps; step < schedule->array_steps + schedule->array_step_count; step++) {
    const int *operand = step->operand;
    double    *result  = arrays[step->result];

    if (step->op == FB_OP_FUSED) RunFused(schedule, step, count, result);
    else if (step->op == FB_OP_SPREAD) Spread(schedule->numbers[operand[0]], count, result);
    else if (step->op == FB_OP_LEVEL)
      for (int i = 0; i < count; i++)
        result[i] = Level(schedule, arrays[operand[0]][i], arrays[operand[1]][i], arrays[operand[2]][i]);
    else RunPlain(step->op, arrays[operand[0]], arrays[operand[1]], arrays[operand[2]], count, result);
  }
}

void FbScheduleRunArrays(const FbSchedule *schedule, int count)
{
  RunArrays(schedule, count);
}
