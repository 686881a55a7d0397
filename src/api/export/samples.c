#include "api/export/samples.h"

PetscInt FbSampleCount(const FbAxis *axis, PetscInt samples, PetscInt smooth)
{
  return samples ? samples : (smooth + axis->elements - 1) / axis->elements;
}

static FbSite Site(const FbAxis *axis, PetscInt samples, PetscInt k)
{
  const PetscInt element = PetscMin(k / samples, axis->elements - 1);

  return (FbSite){element, (PetscReal)(k - element * samples) / (PetscReal)samples};
}

PetscReal FbSamplePosition(const FbAxis *axis, PetscInt samples, PetscInt k)
{
  return FbAxisPosition(axis, Site(axis, samples, k));
}

FbRulePoint FbSamplePoint(const FbAxis *axis, PetscInt samples, PetscInt k)
{
  return FbRulePointAt(axis, 0, axis->degree ? Site(axis, samples, k) : (FbSite){0, 0.5});
}

PetscErrorCode FbModeTitles(PetscInt given, const char *const names[], PetscInt modes, const char **titles[])
{
  enum { LENGTH = 32 };

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc((size_t)(given + modes) * sizeof **titles + (size_t)modes * LENGTH, titles));
  char *text = (char *)(*titles + given + modes);

  for (PetscInt c = 0; c < given; c++) (*titles)[c] = names[c];
  for (PetscInt k = 0; k < modes; k++, text += LENGTH) {
    PetscCall(PetscSNPrintf(text, LENGTH, "mode_%" PetscInt_FMT, k + 1));
    (*titles)[given + k] = text;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbModeScale(MPI_Comm comm, FbCurveTable *table, PetscInt column)
{
  static const PetscReal peak   = 0.99; /* of the largest: equal peaks differ by where the samples fall */
  const size_t           stride = (size_t)table->columns, end = (size_t)table->rows * stride;
  PetscReal              largest = 0, *values = table->values;
  PetscMPIInt            rank, first = INT_MAX; /* twice the rank of the first peak, plus 1 if that is negative */

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  for (size_t at = (size_t)column; at < end; at += stride) largest = PetscMax(largest, PetscAbsReal(values[at]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPIU_REAL, MPIU_MAX, comm));
  for (size_t at = (size_t)column; at < end && first == INT_MAX; at += stride)
    if (PetscAbsReal(values[at]) > peak * largest) first = 2 * rank + (values[at] < 0);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  for (size_t at = (size_t)column; at < end && largest > 0; at += stride) values[at] /= first % 2 ? -largest : largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}
