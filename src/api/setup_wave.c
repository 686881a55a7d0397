#include "api/setup_wave.h"

static PetscErrorCode Refuse(FbSolver solver, int applies, const char message[])
{
  PetscFunctionBeginUser;
  PetscCheck(!applies, solver->comm, PETSC_ERR_USER_INPUT, "%s", message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasEndOptions(const FbProblemSpec *spec)
{
  for (int face = 0; face < 4; face++)
    if (spec->ends[face / 2][face % 2] || spec->angles[face / 2][face % 2]) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode RefuseOtherData(FbSolver solver, const FbProblemSpec *spec)
{
  PetscFunctionBeginUser;
  for (int datum = 0; datum < FB_DATUM_COUNT; datum++)
    PetscCheck(!FbDatumIsGiven(&spec->data[datum]), solver->comm, PETSC_ERR_USER_INPUT,
               "%s: a wave sets its own data, so remove one of them", FbDatumOptions[datum]);
  PetscCall(Refuse(solver,
                   spec->domain != FB_DOMAIN_STRIP || solver->method.update != FB_UPDATE_VERTICAL || *solver->parameter,
                   "-fb_wave_height: a wave needs a strip, the vertical update and no -fb_continue"));
  PetscCall(
      Refuse(solver, FbSpecAxis(spec) || solver->unknowns || spec->constraints || HasEndOptions(spec),
             "-fb_wave_height: a wave takes no -fb_axisymmetric, -fb_unknown, -fb_constraint or options of the sides"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadExtents(FbSolver solver, const FbProblemSpec *spec, FbWaveSpec *wave)
{
  PetscBool infinite;

  PetscFunctionBeginUser;
  PetscCall(Refuse(solver, wave->period > 0 && spec->length,
                   "-fb_wave_period: it settles the length, so remove one of them"));
  PetscCall(FbSolverReadsInfinity(solver, spec->length, &infinite));
  wave->length = infinite ? INFINITY : 0;
  wave->width  = 0;
  if (!infinite && wave->period == 0) PetscCall(FbSpecSpan(spec, &wave->length));
  if (spec->width) PetscCall(FbSpecWidth(spec, &wave->width));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseCombinations(FbSolver solver, const FbWaveSpec *wave)
{
  const int solitary = FbWaveIsSolitary(wave), is_3d = wave->width > 0, tension = wave->tension > 0;
  const struct {
    int         applies;
    const char *message;
  } rules[] = {
      {wave->gravity == 0 && !tension, "-fb_wave_gravity: it must be positive, unless there is -fb_wave_tension"},
      {wave->period > 0 && solver->lacks_gravity,
       "-fb_wave_period: it needs -fb_wave_gravity; give that in the units of the period, such as 9.81"},
      {solitary && tension, "-fb_wave_tension: a solitary wave takes none, so remove it or give a finite length"},
      {solitary && FbWaveIsDeep(wave), "-fb_wave_depth: a solitary wave needs a finite depth"},
      {solitary && wave->crests > 1, "-fb_wave_crests: a solitary wave has one crest, so remove it"},
      {solitary && is_3d, "-fb_width: a solitary wave lies in the plane, so remove it"},
      {is_3d && wave->period > 0, "-fb_wave_period: a wave with -fb_width needs its length instead"},
      {is_3d && wave->crests > 1, "-fb_wave_crests: it is for waves in the plane, so remove it or -fb_width"},
      {is_3d && wave->turns > 0, "-fb_wave_turns: it is for waves in the plane, so remove it or -fb_width"}};

  PetscFunctionBeginUser;
  for (size_t r = 0; r < PETSC_STATIC_ARRAY_LENGTH(rules); r++)
    PetscCall(Refuse(solver, rules[r].applies, rules[r].message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverRequireWaveScheme(FbSolver solver, FbScheme scheme)
{
  PetscFunctionBeginUser;
  if (!solver->wave) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Refuse(solver, scheme == FB_SCHEME_DECOUPLED && solver->wave->spec.tension > 0,
                   "-fb_scheme: the decoupled scheme takes no -fb_wave_tension; use coupled or collocation"));
  PetscCall(Refuse(solver, scheme == FB_SCHEME_COLLOCATION && solver->wave->spec.crests > 2,
                   "-fb_scheme: collocation takes at most two -fb_wave_crests; use coupled"));
  PetscCall(Refuse(solver, scheme != FB_SCHEME_COUPLED && FbSolverIs3D(solver),
                   "-fb_scheme: a wave with -fb_width needs the coupled scheme"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverPoseWave(FbSolver solver, FbProblemSpec *spec)
{
  FbWaveSpec *wave = &solver->wave->spec;

  PetscFunctionBeginUser;
  PetscCall(RefuseOtherData(solver, spec));
  PetscCall(ReadExtents(solver, spec, wave));
  PetscCall(RefuseCombinations(solver, wave));
  PetscCall(Refuse(solver, wave->period == 0 && !FbWaveIsDeep(wave) && wave->depth > 1e3 * wave->length,
                   "-fb_wave_depth: it may be at most 1000 wavelengths; write inf for deep water"));
  PetscCall(FbWavePose(solver->wave, spec));
  PetscFunctionReturn(PETSC_SUCCESS);
}
