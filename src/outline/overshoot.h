/* Whether an interpolating spline overshoots: strays from its chords by more than the turns of the data explain. */
#ifndef FB_OUTLINE_OVERSHOOT_H
#define FB_OUTLINE_OVERSHOOT_H

#include "base/compat.h"

/* From one point to the next. A graph measures widths along its abscissa, and turns by the change of its slope. */
typedef struct {
  PetscReal width;
  PetscReal turn;  /* at its start; 0 at an open end */
  PetscReal bulge; /* the spline's largest distance from the chord */
  PetscBool level; /* both points have the same height */
} FbStep;

/* A step's bulge is sampled at this many equal parts. */
enum { FB_BULGE_PARTS = 4 };

/* `relief` is the range of the heights, or the thickness of an outline; `noise` is the bulge that rounding explains. */
PetscBool FbStepOvershoots(PetscInt count, const FbStep steps[], PetscBool closed, PetscInt i, PetscReal relief,
                           PetscReal noise);

#endif
