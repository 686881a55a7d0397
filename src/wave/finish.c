#include "wave/finish.h"

#include "wave/energy.h"
#include "wave/series.h"
#include "base/events.h"

static const PetscReal caution =
    0.1; /* an estimate may be this much too high, and the modes should lose nothing to it */
static const PetscReal rounding = 1e-14; /* of the crest's height, below which no mode means anything */

PetscErrorCode FbWaveFinish(const FbWaveProblem *wave, const FbPatch *patch, const FbCurve *curve, FbRun *run)
{
  PetscFunctionBeginUser;
  if (patch) {
    FB_CALL_IN_STAGE(FB_STAGE_ANALYSIS, FbWaveIntegrate(wave, patch, run));
    FB_CALL_IN_STAGE(FB_STAGE_ANALYSIS,
                     FbWaveFitSeries(wave, patch->problem, curve,
                                     fmax(caution * run->error_estimate, rounding * run->wave.crest), &run->wave));
  }
  if (FbWaveIsDeep(&wave->spec) || FbWaveIsSolitary(&wave->spec)) run->area = NAN;
  if (!FbWaveIsDeep(&wave->spec)) PetscFunctionReturn(PETSC_SUCCESS);
  run->wave.flux = NAN;
  for (PetscInt k = 0; k < run->branch_count; k++) run->branch[k].flux = NAN;
  for (PetscInt k = 0; k < run->event_count; k++) run->events[k].point.flux = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}
