#include "outline/strip.h"

#include <math.h>

enum {
  SAMPLES    = 16, /* to an arc, in the search for a crossing: more than its degree allows it to turn */
  BISECTIONS = 60  /* down to rounding */
};

/* An end of an arc so near a side, as a share of the span, is on it: a cut would leave a sliver. */
static const PetscReal touching = 1e-9;

typedef struct {
  PetscInt  arc;
  PetscReal s;
} Place;

/* Where the chain first reaches the line x = side from the left, or else its end. */
static Place FirstReach(const FbChain *chain, PetscReal side, PetscReal span)
{
  for (PetscInt k = 0; k < chain->count; k++) {
    const FbArc *arc = &chain->arcs[k];

    for (int sample = 1; sample <= SAMPLES; sample++) {
      PetscReal       low = (sample - 1.0) / SAMPLES, high = (PetscReal)sample / SAMPLES;
      const PetscReal beyond = FbArcEvaluate(arc, high).value.x - side;

      if (sample == SAMPLES && fabs(beyond) <= touching * span) return (Place){k, 1};
      if (beyond < 0) continue;
      for (int step = 0; step < BISECTIONS; step++) {
        const PetscReal middle = (low + high) / 2;

        if (FbArcEvaluate(arc, middle).value.x < side) low = middle;
        else high = middle;
      }
      return (Place){k, high};
    }
  }
  return (Place){chain->count - 1, 1};
}

static void Move(FbArc *arc, PetscReal scale, PetscReal shift)
{
  for (int k = 0; k <= arc->degree; k++) arc->points[k].x = scale * arc->points[k].x + shift;
}

/* x becomes -x, and the chain again runs from left to right. Doing it twice restores it exactly. */
static void Mirror(FbChain *chain)
{
  for (PetscInt k = 0; k < chain->count; k++) Move(&chain->arcs[k], -1, 0);
  FbChainReverse(chain, 0, chain->count);
}

static void EndAt(FbChain *chain, PetscReal side, PetscReal span)
{
  const Place end = FirstReach(chain, side, span);

  chain->count = end.arc + 1;
  if (end.s < 1) FbArcKeepBefore(&chain->arcs[end.arc], end.s);
  FbChainEnd(chain)->x = side;
}

void FbStripClip(FbChain *chain, PetscReal span)
{
  EndAt(chain, span, span);
  Mirror(chain);
  EndAt(chain, 0, span);
  Mirror(chain);
}

/* What lies beyond x = span goes to the front, one period back. */
static PetscErrorCode Rotate(FbChain *chain, PetscReal span)
{
  const Place    cut  = FirstReach(chain, span, span);
  const PetscInt kept = cut.arc + 1;

  PetscFunctionBeginUser;
  if (cut.s < 1) {
    PetscCall(FbChainAdd(chain, &chain->arcs[cut.arc]));
    if (chain->overflowed) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscArraymove(chain->arcs + kept, chain->arcs + cut.arc, chain->count - kept));
    FbArcKeepBefore(&chain->arcs[cut.arc], cut.s);
    FbArcKeepAfter(&chain->arcs[kept], cut.s);
  }
  for (PetscInt k = kept; k < chain->count; k++) Move(&chain->arcs[k], 1, -span);
  /* Reversing both parts and then the whole swaps them. */
  FbChainReverse(chain, 0, kept);
  FbChainReverse(chain, kept, chain->count);
  FbChainReverse(chain, 0, chain->count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStripWrap(FbChain *chain, PetscReal span)
{
  const PetscReal periods = floor(FbChainStart(chain)->x / span + touching);

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < chain->count; k++) Move(&chain->arcs[k], 1, -periods * span);
  *FbChainEnd(chain) = FbPlus(*FbChainStart(chain), span, (FbVec2){1, 0});
  if (FbChainStart(chain)->x > touching * span) PetscCall(Rotate(chain, span));
  FbChainStart(chain)->x = 0;
  *FbChainEnd(chain)     = (FbVec2){span, FbChainStart(chain)->y};
  PetscFunctionReturn(PETSC_SUCCESS);
}
