#include "geometry/shell.h"

/* -gⁱʲ n·vᵢⱼ */
static PetscReal Bend(const FbShell *shell, FbVec3 normal, const FbVec2 second[2][2])
{
  PetscReal sum = 0;

  for (int i = 0; i < 2; i++)
    for (int j = 0; j < 2; j++)
      sum -= FbDot3(shell->dual[i], shell->dual[j]) * FbDot(FbInSection(normal), second[i][j]);
  return sum;
}

/* On the axis both principal curvatures are the same. */
FbShell FbShellOf(const FbProblem *problem, const FbRuling *ruling)
{
  const FbVec3    normal = FbRulingNormal(problem, ruling);
  const PetscReal radius = FbDot(problem->radial, ruling->free.value);
  FbShell         shell  = {
               .tangent = {FbLifted(ruling->free.first, 0), FbLifted(ruling->free_lean.first, 1)},
               .second = {{ruling->free.second, ruling->free_lean.mixed}, {ruling->free_lean.mixed, ruling->free_lean.second}},
               .area   = FbNorm3(normal),
               .radius = !problem->axisymmetric                   ? -1
                         : radius < PETSC_SMALL * problem->radius ? 0
                                                                  : radius,
               .radial = problem->radial};

  shell.normal           = FbScaled3(1 / shell.area, normal);
  const PetscReal factor = FbProblemOrientation(problem) / shell.area;

  shell.dual[0]   = FbScaled3(factor, FbCross3(shell.normal, shell.tangent[1]));
  shell.dual[1]   = FbScaled3(factor, FbCross3(shell.tangent[0], shell.normal));
  shell.bend      = Bend(&shell, shell.normal, (const FbVec2(*)[2])shell.second);
  shell.curvature = shell.bend + (shell.radius < 0    ? 0
                                  : shell.radius == 0 ? shell.bend
                                                      : FbDot(shell.radial, FbInSection(shell.normal)) / radius);
  return shell;
}

/* The inverse metric changes by -gⁱᵏ tʲ·δTₖ, and as much with i and j exchanged. */
PetscReal FbShellCurvatureChange(const FbShell *shell, FbSheetJet move)
{
  const FbVec3 n = shell->normal, dn = FbShellNormalChange(shell, move);
  const FbVec2 second[2][2] = {{move.along.second, move.lateral.mixed}, {move.lateral.mixed, move.lateral.second}};
  PetscReal    dbend        = Bend(shell, n, second) + Bend(shell, dn, shell->second);

  for (int i = 0; i < 2; i++)
    for (int j = 0; j < 2; j++)
      for (int k = 0; k < 2; k++)
        dbend += 2 * FbDot(FbInSection(n), shell->second[i][j]) * FbDot3(shell->dual[i], shell->dual[k]) *
                 FbDot3(shell->dual[j], FbMoveSlope(move, k));
  if (shell->radius <= 0) return shell->radius < 0 ? dbend : 2 * dbend;
  return dbend + FbDot(shell->radial, FbPlus(FbInSection(dn), -FbDot(shell->radial, move.along.value) / shell->radius,
                                             FbInSection(n))) /
                     shell->radius;
}

/* The normal's derivative by parameter i is -(n·Tᵢⱼ) tʲ. */
FbVec3 FbShellRise(const FbShell *shell, FbSheetJet move)
{
  PetscReal slopes[2];

  for (int i = 0; i < 2; i++) {
    slopes[i] = FbDot3(shell->normal, FbMoveSlope(move, i));
    for (int j = 0; j < 2; j++)
      slopes[i] -=
          FbDot(FbInSection(shell->normal), shell->second[i][j]) * FbDot(FbInSection(shell->dual[j]), move.along.value);
  }
  return FbShellGradient(shell, slopes);
}
