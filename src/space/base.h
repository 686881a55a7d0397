/* Points of the base, as the product of a rule along and a lateral one; and splines over the base at such points. */
#ifndef FB_SPACE_BASE_H
#define FB_SPACE_BASE_H

#include "base/vec3.h"
#include "space/ghosted.h"

/* The lateral index runs fastest. */
static inline PetscInt FbBaseCount(const FbRule rules[])
{
  return rules[FB_ALONG].count * rules[FB_LATERAL].count;
}

typedef struct {
  const FbRulePoint *on[2];
} FbBasePoint;

static inline FbBasePoint FbBaseAt(const FbRule rules[], PetscInt k)
{
  const PetscInt row = rules[FB_LATERAL].count;

  return (FbBasePoint){{&rules[FB_ALONG].points[k / row], &rules[FB_LATERAL].points[k % row]}};
}

static inline PetscReal FbBaseWeight(FbBasePoint point)
{
  return point.on[FB_ALONG]->weight * point.on[FB_LATERAL]->weight;
}

/* Work on a large base goes by parts, so that its tables stay small. A part borrows the rules' points. */
typedef struct {
  FbRule   rules[2];
  PetscInt first; /* its first point, among all */
} FbBasePart;

PetscInt   FbBasePartCount(const FbRule rules[]);
FbBasePart FbBasePartAt(const FbRule rules[], PetscInt part);
PetscInt   FbBasePartOf(const FbRule rules[], PetscInt point);
PetscInt   FbBasePartRoom(const FbRule rules[]); /* the most points that one has */

/* How often each entry of a jet differentiates along each axis, and how many entries are not always zero. */
static const int FbJetOrders[FB_JET_SIZE][2] = {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {0, 2}};

static inline int FbJetSize(const FbRule rules[])
{
  return rules[FB_LATERAL].degree ? FB_JET_SIZE : FB_JET_Z;
}

/* The jet of the spline in the row `across` of a ghosted array, where the lateral coordinate is `width` times ζ. */
void FbBaseEvaluate(const FbAxis axis[], PetscReal width, const FbGhosted *ghosted, PetscInt across, FbBasePoint point,
                    PetscReal jet[FB_JET_SIZE]);

/* The same at all the points of two rules, with factorised sums. Entry m at point k goes to jets[m][k * stride]. The
   three second derivatives may all be NULL. */
PetscErrorCode FbBaseJets(const FbAxis axis[], PetscReal width, const FbGhosted *ghosted, PetscInt across,
                          const FbRule rules[], PetscReal *const jets[FB_JET_SIZE], PetscInt stride);

typedef struct {
  PetscReal value, by_xi, by_z;
} FbSlopes;

/* FbBaseJets() to the first order. */
PetscErrorCode FbBaseSlopes(const FbAxis axis[], PetscReal width, const FbGhosted *ghosted, PetscInt across,
                            const FbRule rules[], FbSlopes slopes[]);

/* The indices along the base of the kth row of a rank's box. */
typedef struct {
  PetscInt i, j;
} FbBaseIndex;

static inline FbBaseIndex FbBaseIndexOf(FbBox own, PetscInt k)
{
  return (FbBaseIndex){own.start[FB_ALONG] + k / own.count[FB_LATERAL],
                       own.start[FB_LATERAL] + k % own.count[FB_LATERAL]};
}

/* The inverse, or -1 for another rank's. */
static inline PetscInt FbBasePlace(FbBox own, PetscInt i, PetscInt j)
{
  if (!FbBoxHas(own, FB_ALONG, i) || !FbBoxHas(own, FB_LATERAL, j)) return -1;
  return (i - own.start[FB_ALONG]) * own.count[FB_LATERAL] + j - own.start[FB_LATERAL];
}

/* Adds up numbers over the ranks that have the same rows across. */
PetscErrorCode FbBaseSum(const FbSpace *space, PetscInt count, PetscReal values[]);

#endif
