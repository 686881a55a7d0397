/* Shoots from the bed: U'' = -γ(U) with U(0) = 0, and φ'' = (k² - γ'(U)) φ with φ(0) = 0. With the surface speed
   s = U'(d), the eigenvalue φ'/φ + γ/s - G/s² must vanish at the surface. That is one equation for the bed speed. */
#include "analysis/flat_flow.h"

enum { STEPS = 256, SHOTS = 201, REFINEMENTS = 9, REFINED_SHOTS = 33 };
enum { U, SPEED, PHI, PHI_SLOPE, LOG_SCALE, COMPONENTS }; /* φ is kept near 1 by taking out exp(LOG_SCALE) */

typedef PetscReal States[COMPONENTS][SHOTS];

typedef struct {
  const FbWaveSpec *wave;
  FbProgram         vorticity; /* γ and γ' */
  PetscInt          count;
  PetscReal         gamma[2][SHOTS];
  PetscReal         path[COMPONENTS][STEPS + 1]; /* of the first shot */
} Shooting;

static PetscErrorCode Slopes(Shooting *shooting, States states, States slopes)
{
  const PetscReal k = 2 * PETSC_PI / shooting->wave->length;

  PetscFunctionBeginUser;
  PetscCall(FbProgramRun(shooting->vorticity, &(FbPoints){shooting->count, 0, {[FB_VAR_U] = states[U]}},
                         (PetscReal *[]){shooting->gamma[0], shooting->gamma[1]}));
  for (PetscInt n = 0; n < shooting->count; n++) {
    slopes[U][n]         = states[SPEED][n];
    slopes[SPEED][n]     = -shooting->gamma[0][n];
    slopes[PHI][n]       = states[PHI_SLOPE][n] - k * states[PHI][n];
    slopes[PHI_SLOPE][n] = (k * k - shooting->gamma[1][n]) * states[PHI][n] - k * states[PHI_SLOPE][n];
    slopes[LOG_SCALE][n] = k;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RungeKuttaStep(Shooting *shooting, PetscReal h, States states)
{
  static const PetscReal next[4] = {0.5, 0.5, 1, 0}, weights[4] = {1. / 6, 1. / 3, 1. / 3, 1. / 6};
  States                 start, stage, slopes;

  PetscFunctionBeginUser;
  for (int s = 0; s < 4; s++) {
    PetscCall(Slopes(shooting, s ? stage : states, slopes));
    for (int c = 0; c < COMPONENTS; c++)
      for (PetscInt n = 0; n < shooting->count; n++) {
        if (!s) start[c][n] = states[c][n];
        stage[c][n] = start[c][n] + next[s] * h * slopes[c][n];
        states[c][n] += weights[s] * h * slopes[c][n];
      }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The eigenvalue times s² φ, for each bed speed. A flow whose surface runs backwards counts as at rest there. */
static PetscErrorCode Shoot(Shooting *shooting, PetscInt count, const PetscReal bed_speeds[], PetscReal mismatch[])
{
  const FbWaveSpec *wave  = shooting->wave;
  const PetscInt substeps = 1 + (PetscInt)(2 * PETSC_PI * wave->depth / wave->length / STEPS); /* keeps k h below 1 */
  States         states   = {{0}}, slopes;

  PetscFunctionBeginUser;
  shooting->count = count;
  for (PetscInt n = 0; n < count; n++) states[SPEED][n] = bed_speeds[n], states[PHI_SLOPE][n] = 1;
  for (int step = 0; step <= STEPS; step++) {
    for (int c = 0; c < COMPONENTS; c++) shooting->path[c][step] = states[c][0];
    for (PetscInt k = 0; k < substeps && step < STEPS; k++)
      PetscCall(RungeKuttaStep(shooting, wave->depth / STEPS / (PetscReal)substeps, states));
  }
  PetscCall(Slopes(shooting, states, slopes));
  for (PetscInt n = 0; n < count; n++) {
    const PetscReal s = states[SPEED][n] < 0 ? 0 : states[SPEED][n];

    mismatch[n] = s * s * states[PHI_SLOPE][n] + (shooting->gamma[0][n] * s - wave->gravity) * states[PHI][n];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Narrows down the fastest bed speed at which the mismatch changes sign, and ends with a shot at it. */
static PetscErrorCode Search(Shooting *shooting, PetscBool *found)
{
  const PetscReal unit = PetscSqrtReal(shooting->wave->gravity * shooting->wave->depth);
  PetscReal       speeds[SHOTS], mismatch[SHOTS];
  PetscInt        count = SHOTS;

  PetscFunctionBeginUser;
  for (int n = 0; n < SHOTS; n++) speeds[n] = 0.01 * unit * PetscSinhReal(0.125 * ((SHOTS - 1) / 2. - n));
  for (int pass = 0; pass <= REFINEMENTS; pass++) {
    PetscInt n = 0;

    PetscCall(Shoot(shooting, count, speeds, mismatch));
    while (n + 1 < count && !(mismatch[n] * mismatch[n + 1] <= 0)) n++;
    *found = (PetscBool)(pass || n + 1 < count);
    if (n + 1 == count) break;
    const PetscReal first = speeds[n], last = speeds[n + 1];

    count = REFINED_SHOTS;
    for (n = 0; n < count; n++) speeds[n] = first + (last - first) * (PetscReal)n / (PetscReal)(count - 1);
  }
  *found = (PetscBool)(*found && shooting->path[SPEED][STEPS] > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tabulate(const Shooting *shooting, FbFlatFlow *flow)
{
  const PetscReal(*path)[STEPS + 1] = shooting->path;
  const PetscReal s                 = path[SPEED][STEPS];
  PetscReal       eta[STEPS + 1], response[STEPS + 1];

  PetscFunctionBeginUser;
  flow->flux = path[U][STEPS];
  flow->head = s * s / 2 + shooting->wave->gravity * shooting->wave->depth;
  for (int k = 0; k <= STEPS; k++) {
    eta[k]      = (PetscReal)k / STEPS;
    response[k] = eta[k] * path[SPEED][k] -
                  s * path[PHI][k] / path[PHI][STEPS] * PetscExpReal(path[LOG_SCALE][k] - path[LOG_SCALE][STEPS]);
  }
  PetscCall(FbTableCurveCreate(STEPS + 1, eta, path[U], 0, &flow->profile));
  PetscCall(FbTableCurveCreate(STEPS + 1, eta, response, 0, &flow->response));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFlatFlowFind(const FbWaveSpec *wave, const FbProblemSpec *names, FbFlatFlow *flow)
{
  Shooting       shooting = {.wave = wave};
  PetscReal     *parameters[FB_MAX_PARAMETERS];
  FbFormulas     formulas;
  FbExpr         gamma[2];
  PetscErrorCode error;

  PetscFunctionBeginUser;
  *flow = (FbFlatFlow){0};
  PetscCall(FbSpecCreateFormulas(names, &formulas, parameters));
  error = FbFormulasParse(formulas, "-fb_wave_vorticity", wave->vorticity, FB_VAR_BIT(FB_VAR_U), &gamma[0]);
  if (!error) error = FbExprDerivative(formulas, gamma[0], FB_VAR_U, &gamma[1]);
  if (!error) error = FbProgramCreate(formulas, 2, gamma, &shooting.vorticity);
  if (!error) error = Search(&shooting, &flow->exists);
  if (shooting.vorticity) PetscCall(FbProgramDestroy(&shooting.vorticity));
  PetscCall(FbFormulasDestroy(&formulas));
  PetscCall(error);
  if (flow->exists) PetscCall(Tabulate(&shooting, flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFlatFlowDestroy(FbFlatFlow *flow)
{
  PetscFunctionBeginUser;
  PetscCall(FbTableCurveDestroy(&flow->profile));
  PetscCall(FbTableCurveDestroy(&flow->response));
  PetscFunctionReturn(PETSC_SUCCESS);
}
