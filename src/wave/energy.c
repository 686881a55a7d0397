#include "wave/energy.h"

#include "analysis/boundary_points.h"
#include "space/sweep.h"

enum { KINETIC, POTENTIAL, MASS, SUMS };

typedef struct {
  FbRulings rulings;
  FbVec3    uniform; /* ∇u of a stream with the bed's mean speed */
  PetscReal sum;
} Kinetic;

/* ∫ |∇u - uniform|² / 2. The difference comes first, so a low wave loses no digits to the stream's own energy. */
static PetscErrorCode AddLine(const FbLine *line, FbTerms *terms, void *context)
{
  Kinetic     *kinetic = context;
  FbMappedLine mapped;
  PetscReal    sum = 0;

  PetscFunctionBeginUser;
  (void)terms;
  PetscCall(FbPatchMapLine(&kinetic->rulings, line, 1, &mapped, NULL));
  for (PetscInt k = 0; k < line->tile->points; k++) {
    const FbVec3 relative = FbPlus3(FbLineGradient(&mapped, k), -1, kinetic->uniform);

    sum += line->tile->weight[k] * PetscAbsReal(FbMetricAt(mapped.map, k).J) * FbDot3(relative, relative) / 2;
  }
  kinetic->sum += line->point[FB_ALONG]->weight * line->point[FB_LATERAL]->weight * sum;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rank takes the elements that start at its coefficients. */
static PetscErrorCode SumVolume(const FbPatch *patch, PetscReal speed, PetscReal sums[SUMS])
{
  const FbSpace *space   = &patch->space;
  Kinetic        kinetic = {.uniform = FbSpaceIs3D(space) ? (FbVec3){speed, 0, 0} : (FbVec3){0, speed, 0}};
  FbRule         rules[FB_MAX_AXES];
  FbGrid         grid;

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++)
    PetscCall(FbRuleCreateGauss(&space->axis[d], space->axis[d].degree + 1, space->own.start[d],
                                space->own.start[d] + space->own.count[d], &rules[d]));
  PetscCall(FbGridCreate(rules, &grid));
  PetscCall(FbRulingsCreate(patch, grid.rule, &kinetic.rulings));
  PetscCall(FbSweepRun(&(FbSweep){&grid, 1, 1, AddLine, &kinetic}, &patch->u, NULL));
  PetscCall(FbRulingsDestroy(&kinetic.rulings));
  PetscCall(FbGridDestroy(&grid));
  sums[KINETIC] = kinetic.sum;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With the elevation e: ∫ G e² / 2 dx + T ∫ (ds - dx), and ∫ e dx. Under an overhang dx is negative, which takes the
   air out again. */
static PetscErrorCode SumSurface(const FbWaveProblem *wave, const FbPatch *patch, PetscReal sums[SUMS])
{
  FbRule           rules[2];
  FbBoundaryPoint *samples;

  PetscFunctionBeginUser;
  PetscCall(FbPatchCreateShareRules(patch, patch->space.axis[FB_ALONG].degree + 3, rules));
  PetscCall(PetscMalloc1(FbBasePartRoom(rules), &samples));
  for (PetscInt number = 0; number < FbBasePartCount(rules); number++) {
    const FbBasePart part = FbBasePartAt(rules, number);

    PetscCall(FbBoundaryPointsEvaluate(patch, part.rules, samples));
    for (PetscInt k = 0; k < FbBaseCount(part.rules); k++) {
      const PetscReal weight = FbBaseWeight(FbBaseAt(part.rules, k)), e = samples[k].height - wave->level;

      sums[POTENTIAL] += weight * (wave->spec.gravity * e * e / 2 * samples[k].pace +
                                   wave->spec.tension * (samples[k].area - samples[k].pace));
      sums[MASS] += weight * e * samples[k].pace;
    }
  }
  PetscCall(PetscFree(samples));
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) PetscCall(FbRuleDestroy(&rules[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sums are means over the width, and integrals over half the period. A sheared current has kinetic energy of its
   own, so under a solitary wave there is no total. */
PetscErrorCode FbWaveIntegrate(const FbWaveProblem *wave, const FbPatch *patch, FbRun *run)
{
  const PetscBool solitary = FbWaveIsSolitary(&wave->spec);
  const PetscReal span = patch->problem->span, scale = solitary ? 2 : 1 / span;
  PetscReal       sums[SUMS] = {0};

  PetscFunctionBeginUser;
  PetscCall(SumVolume(patch, run->wave.bed_speed, sums));
  PetscCall(SumSurface(wave, patch, sums));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPIU_REAL, MPI_SUM, patch->space.comm));
  run->wave.kinetic_energy   = solitary && wave->flow.is_rotational ? NAN : scale * sums[KINETIC];
  run->wave.potential_energy = scale * sums[POTENTIAL];
  run->wave.mass             = solitary ? scale * sums[MASS] : NAN;
  if (wave->spec.width > 0 && !FbWaveIsDeep(&wave->spec))
    run->volume = 2 * wave->spec.width * (wave->level * span + sums[MASS]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
