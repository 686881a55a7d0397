#include "wave/linear.h"

#include "base/root.h"

PetscReal FbLinearSpeed(const FbWaveSpec *wave, PetscReal gamma, PetscReal k)
{
  const PetscReal reach = FbWaveIsDeep(wave) ? 1 / k : PetscTanhReal(k * wave->depth) / k, half = gamma * reach / 2;

  return PetscSqrtReal(half * half + (wave->gravity + wave->tension * k * k) * reach) - half;
}

/* In the fixed frame. */
static PetscReal Frequency(const FbWaveSpec *wave, PetscReal gamma, PetscReal k)
{
  const PetscReal s = FbLinearSpeed(wave, gamma, k), shear = gamma != 0 ? gamma * wave->depth : 0;

  return k * FbCelerity(wave, s + shear, s + shear / 2);
}

/* The frequency has a maximum against a current, and fine steps do not pass over it. They start from a wave that is far
   too long under any of the forces. */
PetscReal FbLinearWavenumber(const FbWaveSpec *wave, PetscReal gamma, PetscReal *least_period)
{
  enum { STEPS = 5000, REFINEMENTS = 50 };
  static const PetscReal ratio = 1.005, too_long = 1e-4;
  const PetscReal        omega = 2 * PETSC_PI / wave->period;
  PetscReal k = wave->gravity > 0 ? omega * omega / wave->gravity : cbrt(omega * omega / wave->tension), greatest = 0;

  k *= too_long;
  for (int step = 0; step < STEPS && Frequency(wave, gamma, k) >= omega; step++) k /= 2;
  for (int step = 0; step < STEPS && Frequency(wave, gamma, k) < omega; step++, k *= ratio)
    greatest = PetscMax(greatest, Frequency(wave, gamma, k));
  *least_period = greatest > 0 ? 2 * PETSC_PI / greatest : INFINITY;
  if (!(Frequency(wave, gamma, k) >= omega)) return NAN;
  PetscReal older   = k / ratio;
  FbBracket bracket = {Frequency(wave, gamma, k) - omega, Frequency(wave, gamma, older) - omega};

  for (int step = 0; step < REFINEMENTS && PetscAbsReal(bracket.newer) > 4 * PETSC_MACHINE_EPSILON * omega; step++) {
    const PetscReal trial = k + FbBracketFraction(bracket) * (older - k);

    if (FbBracketNarrow(&bracket, Frequency(wave, gamma, trial) - omega)) older = k;
    k = trial;
  }
  return k;
}

/* Benjamin's (1962) κ² = (3G + γ² d) H / (s d)², with Boussinesq's allowance for a finite height. */
PetscReal FbSolitaryDecay(const FbWaveSpec *wave, PetscReal gamma)
{
  const PetscReal d = wave->depth, s = FbLinearSpeed(wave, gamma, PETSC_SQRT_MACHINE_EPSILON / d);

  return PetscMin(PetscSqrtReal((3 * wave->gravity + gamma * gamma * d) * wave->height / (1 + wave->height / d)) / s,
                  1) /
         d;
}

PetscInt FbNearestResonance(const FbWaveSpec *wave, PetscReal gamma, PetscReal k, PetscReal *detuning)
{
  enum { HIGHEST = 64 }; /* beyond which a harmonic is lost in rounding */
  const PetscReal s       = FbLinearSpeed(wave, gamma, k);
  PetscInt        nearest = 0;

  *detuning = PETSC_MAX_REAL;
  for (PetscInt n = 2; n <= HIGHEST; n++) {
    const PetscReal share = FbLinearSpeed(wave, gamma, (PetscReal)n * k) / s - 1;

    if (PetscAbsReal(share) >= PetscAbsReal(*detuning)) continue;
    *detuning = share;
    nearest   = n;
  }
  return nearest;
}
