/* Shoots from the bed: U'' = -γ(U) with U(0) = 0, and φ'' = (k² - γ'(U)) φ with φ(0) = 0. With the surface speed
   s = U'(d), the eigenvalue φ'/φ + γ/s - (G + Tk²)/s² must vanish at the surface. That is one equation for the bed
   speed. */
#include "wave/flat_flow.h"

#include "wave/linear.h"

#include <petscts.h>

enum { STEPS = 256 };                          /* of the tables, which only have to start a solve */
enum { SHOTS = 201 };                          /* bed speeds of the first search, which are integrated together */
enum { REFINEMENTS = 9, REFINED_SHOTS = 33 };  /* 32⁹ narrows a bracket to rounding */
enum { U, SPEED, PHI, PHI_SLOPE, COMPONENTS }; /* φ and φ' are divided by exp(k y), which would overflow */

/* A wave fades as exp(-ky), and the bed reflects exp(-2kd) of it: so many wavelengths are deep to rounding. A solitary
   wave is taken as a periodic one, whose troughs lie so many of its own lengths 1/κ away. */
static const PetscReal deep = 2.5, far = 32;

static const PetscReal lengthening = 1.2;  /* of the highest wave of a period, against a low one */
static const PetscReal near_period = 1e-4; /* relative: the flat flow only has to start the climb */

typedef struct {
  const FbWaveSpec *wave;
  PetscReal         k, depth;
  FbProgram         vorticity; /* γ and γ' */
  PetscInt          count;     /* of shots; a state has that many values of each component in turn */
  PetscReal         gamma[2][SHOTS];
  PetscReal         path[COMPONENTS][STEPS + 1]; /* of the first shot */
} Shooting;

static PetscReal Restoring(const Shooting *shooting)
{
  return shooting->wave->gravity + shooting->wave->tension * PetscSqr(shooting->k);
}

static PetscErrorCode EvaluateVorticity(Shooting *shooting, const PetscReal u[])
{
  PetscFunctionBeginUser;
  PetscCall(FbProgramRun(shooting->vorticity, &(FbPoints){shooting->count, 0, {[FB_VAR_U] = u}, NULL},
                         (PetscReal *[]){shooting->gamma[0], shooting->gamma[1]}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Slopes(TS ts, PetscReal y, Vec state, Vec slope, void *context)
{
  Shooting        *shooting = context;
  const PetscReal  k        = shooting->k;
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

  const PetscInt substeps = 1 + (PetscInt)(shooting->k * shooting->depth / STEPS); /* keeps k h below 1 */
  Vec            state;
  TS             ts;

  PetscFunctionBeginUser;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, COMPONENTS * shooting->count, z, &state));
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetType(ts, TSRK));
  PetscCall(TSRKSetType(ts, TSRK4));
  PetscCall(TSSetRHSFunction(ts, NULL, Slopes, shooting));
  PetscCall(TSSetSolution(ts, state));
  PetscCall(TSSetTimeStep(ts, shooting->depth / STEPS / (PetscReal)substeps));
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
        s * s * z[PHI_SLOPE * count + n] + (shooting->gamma[0][n] * s - Restoring(shooting)) * z[PHI * count + n];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Narrows down the fastest bed speed at which the mismatch changes sign, and ends with a shot at it. */
static PetscErrorCode Search(Shooting *shooting, PetscBool *found)
{
  const PetscReal unit = PetscSqrtReal(Restoring(shooting) * shooting->depth);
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
  const PetscReal kd                = shooting->k * shooting->depth;
  PetscReal       eta[STEPS + 1], response[STEPS + 1];

  PetscFunctionBeginUser;
  flow->flux  = path[U][STEPS];
  flow->speed = s;
  for (int k = 0; k <= STEPS; k++) {
    eta[k]      = (PetscReal)k / STEPS;
    response[k] = eta[k] * path[SPEED][k] - s * path[PHI][k] / path[PHI][STEPS] * PetscExpReal(kd * (eta[k] - 1));
  }
  PetscCall(FbTableCurveCreate(STEPS + 1, eta, path[U], 0, &flow->profile));
  PetscCall(FbTableCurveCreate(STEPS + 1, eta, response, 0, &flow->response));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without vorticity there is a closed form, for the speed and for φ = sinh ky. */
static void FillUniform(Shooting *shooting)
{
  const PetscReal s = FbLinearSpeed(shooting->wave, 0, shooting->k);

  for (int step = 0; step <= STEPS; step++) {
    const PetscReal y = shooting->depth * step / STEPS;

    shooting->path[U][step]     = s * y;
    shooting->path[SPEED][step] = s;
    shooting->path[PHI][step]   = -expm1(-2 * shooting->k * y);
  }
}

static PetscErrorCode SolveAtLength(Shooting *shooting, FbFlatFlow *flow)
{
  const FbWaveSpec *wave  = shooting->wave;
  PetscBool         found = PETSC_TRUE;

  PetscFunctionBeginUser;
  shooting->k     = FbWavenumber(wave, flow->length);
  shooting->depth = flow->depth =
      FbWaveIsDeep(wave)
          ? deep * (PetscReal)wave->crests * PetscMax(flow->length, wave->width) * (wave->period > 0 ? lengthening : 1)
          : wave->depth;
  if (flow->is_rotational) PetscCall(Search(shooting, &found));
  else FillUniform(shooting);
  if (!found)
    PetscCall(PetscStrncpy(flow->flaw,
                           "no flat flow with this vorticity and a forward surface gives rise to waves of this length; "
                           "check -fb_wave_vorticity",
                           sizeof flow->flaw));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The closed form for the vorticity on the bed finds the length. What the true celerity differs by is then put to the
   current, and so on. */
static PetscErrorCode SolveAtPeriod(Shooting *shooting, FbFlatFlow *flow)
{
  enum { MOST_ROUNDS = 30 };
  FbWaveSpec model = *shooting->wave;
  PetscReal  least_period, misfit = 0;

  PetscFunctionBeginUser;
  for (int round = 0; round < MOST_ROUNDS && !*flow->flaw; round++) {
    flow->length = 2 * PETSC_PI / FbLinearWavenumber(&model, flow->gamma, &least_period);
    if (PetscIsNanReal(flow->length)) break;
    PetscCall(SolveAtLength(shooting, flow));
    misfit = FbCelerity(shooting->wave, shooting->path[SPEED][0], shooting->path[U][STEPS] / flow->depth) -
             flow->length / model.period;
    if (PetscAbsReal(misfit) <= near_period * flow->length / model.period) PetscFunctionReturn(PETSC_SUCCESS);
    model.current += misfit;
  }
  if (*flow->flaw) PetscFunctionReturn(PETSC_SUCCESS);
  if (!PetscIsNanReal(flow->length))
    PetscCall(PetscStrncpy(flow->flaw, "no length was found for this period and vorticity; give -fb_wave_length",
                           sizeof flow->flaw));
  else if (isinf(least_period))
    PetscCall(PetscStrncpy(flow->flaw, "the current blocks waves of every period, so the greatest height is 0",
                           sizeof flow->flaw));
  else
    (void)snprintf(
        flow->flaw, sizeof flow->flaw,
        "the current blocks low waves of this period, so the greatest height is 0; it lets periods from %.4g on pass",
        (double)least_period);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Shooting *shooting, FbFlatFlow *flow)
{
  const FbWaveSpec *wave = shooting->wave;

  PetscFunctionBeginUser;
  PetscCheck(!flow->is_rotational || (!FbWaveIsDeep(wave) && wave->width == 0), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_wave_vorticity: %s takes none", FbWaveIsDeep(wave) ? "infinite depth" : "a short-crested wave");
  shooting->count = 1;
  PetscCall(EvaluateVorticity(shooting, &(PetscReal){0}));
  flow->gamma  = isfinite(shooting->gamma[0][0]) ? shooting->gamma[0][0] : 0;
  flow->length = FbWaveIsSolitary(wave) ? 2 * far / FbSolitaryDecay(wave, flow->gamma) : wave->length;
  PetscCall(wave->period > 0 ? SolveAtPeriod(shooting, flow) : SolveAtLength(shooting, flow));
  if (!*flow->flaw) PetscCall(Tabulate(shooting, flow));
  if (wave->width == 0) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal obliquity =
      shooting->k * flow->length / (2 * PETSC_PI); /* the stream is faster than its part along k */

  flow->flux *= obliquity;
  flow->speed *= obliquity;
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
  if (!error) flow->is_rotational = (PetscBool)!FbExprIsZero(formulas, gamma[0]);
  if (!error) error = Solve(&shooting, flow);
  if (shooting.vorticity) PetscCall(FbProgramDestroy(&shooting.vorticity));
  PetscCall(FbFormulasDestroy(&formulas));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFlatFlowDestroy(FbFlatFlow *flow)
{
  PetscFunctionBeginUser;
  PetscCall(FbTableCurveDestroy(&flow->profile));
  PetscCall(FbTableCurveDestroy(&flow->response));
  PetscFunctionReturn(PETSC_SUCCESS);
}
