#include "io/curve/placement.h"

#include "io/curve/origin.h"
#include "outline/strip.h"

#include <math.h>

/* An area below this share of the size squared is that of a line, or of two loops that cancel. */
static const PetscReal degenerate = 1e-9;

static PetscErrorCode PlaceOnRing(FbReading *reading)
{
  FbChain        *chain = &reading->chain;
  const FbVec2    start = *FbChainStart(chain), end = *FbChainEnd(chain);
  const PetscReal area = FbChainArea(chain), size = FbChainSize(chain);

  PetscFunctionBeginUser;
  if (FbSeparation(start, end) > reading->slack)
    PetscCall(FbRefuseLine(reading->file, reading->lines[1],
                           "the curve is not closed: there is a gap from (%.10g, %.10g) to (%.10g, %.10g); close it, "
                           "as %s needs",
                           end.x, end.y, start.x, start.y, reading->loose ? "a zone" : "an annulus"));
  if (!(fabs(area) > degenerate * size * size))
    PetscCall(FbRefuseLine(reading->file, reading->lines[0],
                           "the outline encloses no area, or crosses itself; list its points in their order round it"));
  if (area < 0) FbChainReverse(chain, 0, chain->count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckHeights(const FbReading *reading)
{
  const PetscReal first = FbChainStart(&reading->chain)->y, last = FbChainEnd(&reading->chain)->y;

  PetscFunctionBeginUser;
  if (fabs(last - first) > reading->slack)
    PetscCall(FbRefuseLine(reading->file, reading->lines[1],
                           "the curve is periodic, but starts at the height %.10g and ends at %.10g; make them equal",
                           first, last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlaceOnStrip(FbReading *reading)
{
  FbChain        *chain = &reading->chain;
  const PetscReal span = reading->span, slack = PetscMin(reading->slack, span / 4);

  PetscFunctionBeginUser;
  if (FbChainStart(chain)->x > FbChainEnd(chain)->x) FbChainReverse(chain, 0, chain->count);

  const FbVec2 start = *FbChainStart(chain), end = *FbChainEnd(chain);
  if (FbSeparation(start, end) <= slack)
    PetscCall(FbRefuseLine(
        reading->file, reading->lines[0],
        "the curve is closed, and a strip needs one from x = 0 to %.10g; open it, or use -fb_domain annulus", span));
  if (!reading->periodic || fabs(end.x - start.x - span) > slack) {
    if (start.x > slack || end.x < span - slack)
      PetscCall(FbRefuseLine(
          reading->file, reading->lines[start.x <= slack],
          "the curve runs from x = %.10g to %.10g and does not cover the domain, 0 to %.10g; %sextend "
          "it, or check -fb_length",
          start.x, end.x, span, FbAdviseOriginOfCurve(reading->file, reading->origin, start, end.x, span).text));
    FbStripClip(chain, span);
  }
  if (!reading->periodic) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckHeights(reading));
  PetscCall(FbStripWrap(chain, span));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbReadingPlace(FbReading *reading)
{
  PetscFunctionBeginUser;
  PetscCall(FbReadingCheckSize(reading, &reading->chain));
  if (reading->ring) PetscCall(PlaceOnRing(reading));
  else if (!reading->loose) PetscCall(PlaceOnStrip(reading));
  PetscCall(FbReadingCheckSize(reading, &reading->chain));
  PetscFunctionReturn(PETSC_SUCCESS);
}
