#include "wave/profile.h"

#include "base/root.h"

enum { SAMPLES = 4 };     /* to an element, between which x turns once at most */
enum { MOST_STEPS = 60 }; /* regula falsi needs about ten */

/* x, or its derivative. */
static PetscReal Abscissa(const FbWaveProfile *profile, int derivative, PetscReal position)
{
  const FbJet jet = FbCurveJet(profile->curve, profile->problem, position);

  return derivative ? jet.first.x : jet.value.x;
}

/* Where that takes a value, which it passes between two positions. */
static PetscReal Solve(const FbWaveProfile *profile, int derivative, PetscReal value, PetscReal newer, PetscReal older)
{
  const PetscReal rounding = 4 * PETSC_MACHINE_EPSILON * profile->problem->span;
  FbBracket bracket = {Abscissa(profile, derivative, newer) - value, Abscissa(profile, derivative, older) - value};

  if (bracket.newer * bracket.older >= 0)
    return PetscAbsReal(bracket.newer) < PetscAbsReal(bracket.older) ? newer : older;
  for (int step = 0; step < MOST_STEPS && PetscAbsReal(bracket.newer) > rounding; step++) {
    const PetscReal trial = newer + FbBracketFraction(bracket) * (older - newer);

    if (FbBracketNarrow(&bracket, Abscissa(profile, derivative, trial) - value)) older = newer;
    newer = trial;
  }
  return newer;
}

FbWaveProfile FbWaveProfileOf(const FbCurve *curve, const FbProblem *problem)
{
  const FbAxis *axis    = FbCurveAxis(curve);
  FbWaveProfile profile = {.curve = curve, .problem = problem, .count = 1};
  PetscReal     before  = 0;

  for (PetscInt k = 1; k < SAMPLES * axis->elements && curve->surface.placed && profile.count < FB_MOST_BENDS - 1;
       k++) {
    const PetscReal position = FbAxisPosition(axis, (FbSite){k / SAMPLES, (PetscReal)(k % SAMPLES) / SAMPLES});
    const int       rose     = profile.count % 2;

    if ((Abscissa(&profile, 1, position) > 0) != rose) {
      profile.positions[profile.count] = Solve(&profile, 1, 0, position, before);
      profile.abscissae[profile.count] = Abscissa(&profile, 0, profile.positions[profile.count]);
      profile.count++;
    }
    before = position;
  }
  profile.positions[profile.count]   = 1;
  profile.abscissae[profile.count++] = problem->span;
  return profile;
}

PetscReal FbWaveProfilePosition(const FbWaveProfile *profile, PetscReal x)
{
  int piece = 0, pieces = 0;

  if (!profile->curve->surface.placed) return x / profile->problem->span;
  for (int k = 0; k + 1 < profile->count; k++)
    if ((x - profile->abscissae[k]) * (x - profile->abscissae[k + 1]) <= 0) piece = k, pieces++;
  return pieces == 1 ? Solve(profile, 0, x, profile->positions[piece], profile->positions[piece + 1]) : NAN;
}
