#include "wave/family.h"

#include "wave/linear.h"

/* The amplitude of cos(n π s / S) in the height, for the arclength s up to S at the trough, so overhangs have one. */
static PetscReal Harmonic(const FbProblem *problem, const FbCurve *curve, PetscInt n)
{
  enum { POINTS = 2048 };
  PetscReal       y[POINTS], ds[POINTS], length = 0, arc = 0, sum = 0;
  const PetscReal level = FbWaveCrest(problem, curve) - FbWaveHeight(problem, curve) / 2;

  for (int k = 0; k < POINTS; k++) {
    const FbJet jet = FbCurveJet(curve, problem, problem->stations[1] * (k + 0.5) / POINTS);

    y[k]  = jet.value.y - level;
    ds[k] = curve->surface.placed ? FbNorm(jet.first) : jet.first.x; /* a graph has its plain Fourier series */
    length += ds[k];
  }
  for (int k = 0; k < POINTS; arc += ds[k++])
    sum += y[k] * PetscCosReal((PetscReal)n * PETSC_PI * (arc + ds[k] / 2) / length) * ds[k];
  return 2 * sum / length;
}

/* A harmonic whose speed is within the share ε^(n-1) or so of the wave's own has families on either side, which differ
   in its sign (Wilton 1915). It is worth a word if it is near at all, and stands out of the series. */
static PetscErrorCode TellOfResonance(const FbWaveProblem *wave, const FbNewton *newton, const FbCurve *curve,
                                      PetscReal error)
{
  static const PetscReal near    = 0.05;
  const FbProblem       *problem = newton->system->patch.problem;
  PetscReal              detuning;
  const PetscInt         n =
      FbNearestResonance(&wave->spec, wave->flow.gamma, 2 * PETSC_PI / FbWaveLength(wave, problem), &detuning);

  PetscFunctionBeginUser;
  if (PetscAbsReal(detuning) > near) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal amplitude = Harmonic(problem, curve, n);

  if (PetscAbsReal(amplitude) > PetscMax(error, 1e-6 * wave->spec.height)) /* which the sum can still see */
    PetscCall(FbObserverNote(&newton->observer,
                             "Harmonic %" PetscInt_FMT
                             " resonates, with a speed within %.2g%% of the wave's, so there are several families. "
                             "In this one it has a %s at the wave's crest, with the amplitude %.3g",
                             n, 100 * (double)PetscAbsReal(detuning), amplitude > 0 ? "crest" : "trough",
                             (double)PetscAbsReal(amplitude)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The tail falls from the middle to the side by as much again as it has from the crest. */
static void CheckTail(const FbWaveProblem *wave, const FbProblem *problem, const FbCurve *curve, FbEstimate *estimate)
{
  const PetscReal middle = FbCurveHeightAt(curve, problem->span, problem->span / 2, 0.5) - wave->level;
  const PetscReal cut    = PetscSqr(middle) / wave->spec.height;

  if (cut <= PetscMax(estimate->error, 1e-12 * wave->flow.depth)) return; /* the solver's tolerance */
  estimate->error                      = cut;
  estimate->resolved                   = PETSC_FALSE;
  estimate->oscillation.is_irreducible = PETSC_TRUE;
  (void)snprintf(
      estimate->doubt, sizeof estimate->doubt,
      "the solitary wave's tail is still %.1e high where it is cut off; give a finite -fb_wave_length above %.3g",
      (double)cut, 4 * (double)problem->span);
}

PetscErrorCode FbWaveCheckFamily(const FbWaveProblem *wave, const FbNewton *newton, FbEstimate *estimate)
{
  const FbPatch *patch = &newton->system->patch;
  FbCurve        curve = {0};

  PetscFunctionBeginUser;
  PetscCall(FbCurveGatherAt(&patch->surface, 0, &curve));
  if (wave->spec.tension > 0 && wave->spec.width == 0)
    PetscCall(TellOfResonance(wave, newton, &curve, estimate->error));
  if (FbWaveIsSolitary(&wave->spec)) CheckTail(wave, patch->problem, &curve, estimate);
  PetscCall(FbCurveDestroy(&curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}
