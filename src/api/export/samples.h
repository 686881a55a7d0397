/* What the exports share: where a spline is sampled, and the columns of the modes. */
#ifndef FB_API_EXPORT_SAMPLES_H
#define FB_API_EXPORT_SAMPLES_H

#include "api/objects.h"

/* The number of samples to use in each element of an axis. */
PetscInt FbSampleCount(const FbAxis *axis, PetscInt samples, PetscInt smooth);

/* Sample k of an axis, for k from 0 to samples × elements. It is evaluated in element k / samples, or in the last. */
PetscReal   FbSamplePosition(const FbAxis *axis, PetscInt samples, PetscInt k);
FbRulePoint FbSamplePoint(const FbAxis *axis, PetscInt samples, PetscInt k);

/* The column titles: the given ones, and then mode_1, mode_2 and so on. One PetscFree() frees them all. */
PetscErrorCode FbModeTitles(PetscInt given, const char *const names[], PetscInt modes, const char **titles[]);

/* Scales a column, whose rows are spread over the ranks in order, so that its first peak is 1. */
PetscErrorCode FbModeScale(MPI_Comm comm, FbCurveTable *table, PetscInt column);

#endif
