/* Shoots from the bed: U'' = -γ(U) with U(0) = 0, and φ'' = (k² - γ'(U)) φ with φ(0) = 0. With the surface speed
   s = U'(d), the eigenvalue φ'/φ + γ/s - G/s² must vanish at the surface. That is one equation for the bed speed. */
#include "wave/flat_flow.h"

#include <petscts.h>

enum { STEPS = 256 };                          /* of the tables, which only have to start a solve */
enum { SHOTS = 201 };                          /* bed speeds of the first search, which are integrated together */
enum { REFINEMENTS = 9, REFINED_SHOTS = 33 };  /* 32⁹ narrows a bracket to rounding */
enum { U, SPEED, PHI, PHI_SLOPE, COMPONENTS }; /* φ and φ' are divided by exp(k y), which would overflow */

typedef struct {
  const FbWaveSpec *wave;
  FbProgram         vorticity; /* γ and γ' */
  PetscInt          count;     /* of shots; a state has that many values of each component in turn */
  PetscReal         gamma[2][SHOTS];
  PetscReal         path[COMPONENTS][STEPS + 1]; /* of the first shot */
} Shooting;

static PetscErrorCode EvaluateVorticity(Shooting *shooting, const PetscReal u[])
{
  PetscFunctionBeginUser;
  PetscCall(FbProgramRun(shooting->vorticity, &(FbPoints){shooting->count, 0, {[FB_VAR_U] = u}},
                         (PetscReal *[]){shooting->gamma[0], shooting->gamma[1]}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Slopes(TS ts, PetscReal y, Vec state, Vec slope, void *context)
{
  Shooting        *shooting = context;
  const PetscReal  k        = 2 * PETSC_PI / shooting->wave->length;
  const PetscInt   count    = shooting->count;
  const PetscReal *z;
  PetscReal       *dz;

  PetscFunctionBeginUser;
  (void)ts, (void)y;
  PetscCall(VecGetArrayRead(state, &z));
  PetscCall(VecGetArrayWrite(slope, &dz));
  PetscCall(EvaluateVorticity(shooting, z + U * count));
  for (PetscInt n = 0; n < count; n++) {
    const PetscReal phi = z[PHI * count + n], phi_slope = z[PHI_SLOPE * count + n];

    dz[U * count + n]         = z[SPEED * count + n];
    dz[SPEED * count + n]     = -shooting->gamma[0][n];
    dz[PHI * count + n]       = phi_slope - k * phi;
    dz[PHI_SLOPE * count + n] = (k * k - shooting->gamma[1][n]) * phi - k * phi_slope;
  }
  PetscCall(VecRestoreArrayWrite(slope, &dz));
  PetscCall(VecRestoreArrayRead(state, &z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the state z from the bed to the surface. The steps are fixed: a shot that blows up must not stop the others. */
static PetscErrorCode Integrate(Shooting *shooting, PetscReal z[])
{
  const FbWaveSpec *wave  = shooting->wave;
  const PetscInt substeps = 1 + (PetscInt)(2 * PETSC_PI * wave->depth / wave->length / STEPS); /* keeps k h below 1 */
  Vec            state;
  TS             ts;

  PetscFunctionBeginUser;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, COMPONENTS * shooting->count, z, &state));
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetType(ts, TSRK));
  PetscCall(TSRKSetType(ts, TSRK4));
  PetscCall(TSSetRHSFunction(ts, NULL, Slopes, shooting));
  PetscCall(TSSetSolution(ts, state));
  PetscCall(TSSetTimeStep(ts, wave->depth / STEPS / (PetscReal)substeps));
  PetscCall(TSSetMaxSteps(ts, STEPS * substeps));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  for (int step = 0; step <= STEPS; step++) {
    for (int c = 0; c < COMPONENTS; c++) shooting->path[c][step] = z[c * shooting->count];
    for (PetscInt k = 0; k < substeps && step < STEPS; k++) PetscCall(TSStep(ts));
  }
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The eigenvalue times s² φ, for each bed speed. A flow whose surface runs backwards counts as at rest there. */
static PetscErrorCode Shoot(Shooting *shooting, PetscInt count, const PetscReal bed_speeds[], PetscReal mismatch[])
{
  PetscReal z[COMPONENTS * SHOTS] = {0};

  PetscFunctionBeginUser;
  shooting->count = count;
  for (PetscInt n = 0; n < count; n++) {
    z[SPEED * count + n]     = bed_speeds[n];
    z[PHI_SLOPE * count + n] = 1;
  }
  PetscCall(Integrate(shooting, z));
  PetscCall(EvaluateVorticity(shooting, z + U * count));
  for (PetscInt n = 0; n < count; n++) {
    const PetscReal s = z[SPEED * count + n] < 0 ? 0 : z[SPEED * count + n];

    mismatch[n] =
        s * s * z[PHI_SLOPE * count + n] + (shooting->gamma[0][n] * s - shooting->wave->gravity) * z[PHI * count + n];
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
  const PetscReal kd                = 2 * PETSC_PI * shooting->wave->depth / shooting->wave->length;
  PetscReal       eta[STEPS + 1], response[STEPS + 1];

  PetscFunctionBeginUser;
  flow->flux = path[U][STEPS];
  flow->head = s * s / 2 + shooting->wave->gravity * shooting->wave->depth;
  for (int k = 0; k <= STEPS; k++) {
    eta[k]      = (PetscReal)k / STEPS;
    response[k] = eta[k] * path[SPEED][k] - s * path[PHI][k] / path[PHI][STEPS] * PetscExpReal(kd * (eta[k] - 1));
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
