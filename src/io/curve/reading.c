#include "io/curve/reading.h"

/* A size below this share of the distance from the origin has too few digits left to compute with. */
static const PetscReal degenerate = 1e-9;

PetscErrorCode FbReadingCheckSize(const FbReading *reading, const FbChain *chain)
{
  const PetscReal size = FbChainSize(chain);

  PetscFunctionBeginUser;
  if (chain->overflowed)
    PetscCall(FbRefuseLine(reading->file, reading->lines[1], "the curve has more than %d lines and arcs; simplify it",
                           FB_MAX_ARCS));
  if (!(size <= FB_LARGEST_COORDINATE))
    PetscCall(
        FbRefuseLine(reading->file, reading->lines[0], "the curve is too large to compute with; check its numbers"));
  if (size < 1 / FB_LARGEST_COORDINATE || size < degenerate * FbNorm(*FbChainStart(chain)))
    PetscCall(FbRefuseLine(reading->file, reading->lines[0], "the curve has no length to speak of; check its numbers"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
