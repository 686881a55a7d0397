/* The point of a curve's file that becomes (0, 0). */
#ifndef FB_IO_CURVE_ORIGIN_H
#define FB_IO_CURVE_ORIGIN_H

#include "base/file.h"
#include "outline/chain.h"

/* value - origin. Two decimals of up to 15 digits give the double nearest to their exact difference. */
PetscReal FbFromOrigin(PetscReal value, PetscReal origin);
void      FbChainFromOrigin(FbChain *chain, FbVec2 origin);

typedef struct {
  char text[160];
} FbAdvice;

/* "give -fb_fixed_curve_origin X,Y, ", with the option for this file and the file's coordinates of a corner that is
   counted from the present origin. */
FbAdvice FbAdviseOrigin(FbFile file, FbVec2 origin, FbVec2 corner);

/* The same for a curve that does not cover a strip. It is empty if moving the curve would not help. */
FbAdvice FbAdviseOriginOfCurve(FbFile file, FbVec2 origin, FbVec2 left_end, PetscReal right_end, PetscReal span);

/* Whether an interval that does not cover 0 to the span is in the wrong place, rather than too short. */
PetscBool FbIsMisplaced(PetscReal low, PetscReal high, PetscReal span);

#endif
