/* The equation inside the domain, -div f₁(x, u, ∇u) + f₀(x, u, ∇u) = 0, at one point of space:

     f₁ = w a(x, u) D(x) ∇u,    f₀ = -w f(x, u).

   The weight w grows as the distance from an axis, and is otherwise constant. Each function stands beside its
   derivative in the direction of a change d in the state. */
#ifndef FB_SCHEME_EQUATION_H
#define FB_SCHEME_EQUATION_H

#include "base/tensor.h"
#include "geometry/pullback.h"

/* constant + slope·x */
typedef struct {
  PetscReal constant;
  FbVec2    slope;
} FbWeight;

FB_INLINE PetscReal FbWeightAt(FbWeight w, FbVec2 x)
{
  return w.constant + w.slope.x * x.x + w.slope.y * x.y;
}

/* The extent of the domain out of the section: a circle round the axis, or the width. */
static inline FbWeight FbBreadth(const FbProblem *problem)
{
  return (FbWeight){problem->axisymmetric ? 0 : problem->stack.width, FbScaled(2 * PETSC_PI, problem->radial)};
}

/* The multiple of the breadth that is 1 / `scale` at the problem's mean radius. */
static inline FbWeight FbScaledBreadth(const FbProblem *problem, PetscReal scale)
{
  const FbWeight  w    = FbBreadth(problem);
  const PetscReal mean = FbWeightAt(w, FbScaled(problem->radius, problem->radial));

  return (FbWeight){w.constant / mean / scale, FbScaled(1 / mean / scale, w.slope)};
}

/* Sets of partials. A move of the mesh stays in its section. */
enum {
  FB_PARTIALS_VALUE   = 1 << FB_VALUE,
  FB_PARTIALS_PLANE   = FB_PARTIALS_VALUE | 1 << FB_DX | 1 << FB_DY,
  FB_PARTIALS_MOVING  = FB_PARTIALS_PLANE | 1 << FB_DU,
  FB_PARTIALS_FIRST   = FB_PARTIALS_MOVING | 1 << FB_DZ,
  FB_PARTIALS_SECOND  = (1 << FB_DZZ) - 1, /* all up to the second order, but that by z twice */
  FB_PARTIALS_LATERAL = 1 << FB_DZ | 1 << FB_DXZ | 1 << FB_DYZ | 1 << FB_DZU | 1 << FB_DZZ | 1 << FB_DUZ | 1 << FB_DNZ
};

/* A datum at the state's x and u. The partials that are not `known` count as zero, and cost a kernel nothing. */
typedef struct {
  const PetscReal *partials;
  PetscInt         stride;
  unsigned         known;
} FbSample;

FB_INLINE PetscReal FbSampleAdd(PetscReal sum, FbSample sample, FbPartial partial, PetscReal factor)
{
  return sample.known >> partial & 1 ? sum + sample.partials[(PetscInt)partial * sample.stride] * factor : sum;
}

/* The change in a function whose partials by x, y, z and u are those four. Adding to -0 costs no operation. */
FB_INLINE PetscReal FbSampleDot(FbSample sample, FbPartial x, FbPartial y, FbPartial z, FbPartial u, FbState d)
{
  const PetscReal section = FbSampleAdd(FbSampleAdd(-0.0, sample, x, d.x.x), sample, y, d.x.y);

  return FbSampleAdd(FbSampleAdd(section, sample, z, d.x.z), sample, u, d.u);
}

FB_INLINE PetscReal FbSampleChange(FbSample sample, FbState d)
{
  return FbSampleDot(sample, FB_DX, FB_DY, FB_DZ, FB_DU, d);
}

FB_INLINE PetscReal FbSampleSecondChange(FbSample sample, FbState d, FbState e)
{
  return d.x.x * FbSampleDot(sample, FB_DXX, FB_DXY, FB_DXZ, FB_DXU, e) +
         d.x.y * FbSampleDot(sample, FB_DXY, FB_DYY, FB_DYZ, FB_DYU, e) +
         d.x.z * FbSampleDot(sample, FB_DXZ, FB_DYZ, FB_DZZ, FB_DZU, e) +
         d.u * FbSampleDot(sample, FB_DXU, FB_DYU, FB_DZU, FB_DUU, e);
}

/* The data of the equation at the point. Those of a laminate depend on the mesh too, so they have no partials: their
   changes come with the change in the state. */
typedef struct {
  FbWeight  w;
  FbSample  a, f;
  PetscBool has_tensor; /* else D is 1, and the rest is not read. The strong form needs that */
  FbTensor  D, dD;
  PetscReal df;
} FbMaterial;

FB_INLINE FbVec3 FbConduct(FbMaterial m, FbVec3 gradient)
{
  return m.has_tensor ? FbTensorApply(m.D, gradient) : gradient;
}

/* κ = w a, which also turns a datum ∂n u into a flux, and is what a collocated equation is divided by. */
FB_INLINE PetscReal FbConductance(FbMaterial m, FbState s)
{
  return FbWeightAt(m.w, FbInSection(s.x)) * m.a.partials[FB_VALUE];
}

FB_INLINE PetscReal FbConductanceChange(FbMaterial m, FbState s, FbState d)
{
  return FbWeightAt(m.w, FbInSection(s.x)) * FbSampleChange(m.a, d) +
         FbDot(m.w.slope, FbInSection(d.x)) * m.a.partials[FB_VALUE];
}

FB_INLINE PetscReal FbConductanceSecondChange(FbMaterial m, FbState s, FbState d, FbState e)
{
  return FbWeightAt(m.w, FbInSection(s.x)) * FbSampleSecondChange(m.a, d, e) +
         FbDot(m.w.slope,
               FbPlus(FbScaled(FbSampleChange(m.a, e), FbInSection(d.x)), FbSampleChange(m.a, d), FbInSection(e.x)));
}

/* f₁. Only the Jacobian of the strong form needs its second derivative. */
FB_INLINE FbVec3 FbFlux(FbMaterial m, FbState s)
{
  return FbScaled3(FbConductance(m, s), FbConduct(m, s.gradient));
}

FB_INLINE FbVec3 FbFluxChange(FbMaterial m, FbState s, FbState d)
{
  const FbVec3 change =
      m.has_tensor ? FbPlus3(FbTensorApply(m.D, d.gradient), 1, FbTensorApply(m.dD, s.gradient)) : d.gradient;

  return FbPlus3(FbScaled3(FbConductance(m, s), change), FbConductanceChange(m, s, d), FbConduct(m, s.gradient));
}

FB_INLINE FbVec3 FbFluxSecondChange(FbMaterial m, FbState s, FbState d, FbState e)
{
  return FbPlus3(
      FbPlus3(FbScaled3(FbConductanceSecondChange(m, s, d, e), s.gradient), FbConductanceChange(m, s, d), e.gradient),
      FbConductanceChange(m, s, e), d.gradient);
}

/* f₀ */
FB_INLINE PetscReal FbSource(FbMaterial m, FbState s)
{
  return -FbWeightAt(m.w, FbInSection(s.x)) * m.f.partials[FB_VALUE];
}

FB_INLINE PetscReal FbSourceChange(FbMaterial m, FbState s, FbState d)
{
  return -FbWeightAt(m.w, FbInSection(s.x)) * (m.has_tensor ? m.df : FbSampleChange(m.f, d)) -
         FbDot(m.w.slope, FbInSection(d.x)) * m.f.partials[FB_VALUE];
}

#endif
