/* -fb_view_series: a file for each point of a run, the states of its events, and the collection that lists them. */
#ifndef FB_API_EXPORT_SERIES_H
#define FB_API_EXPORT_SERIES_H

#include "api/solver.h"

/* Refuses a run that has no points, and a collection or a folder that cannot be written. Leaves no trace. */
PetscErrorCode FbSeriesCheck(FbSolver solver, const char path[]);

/* Refuses the file of the option `rival`, which may be NULL, if the series would replace or delete that file. */
PetscErrorCode FbSeriesRequireOtherFile(MPI_Comm comm, const char path[], const char rival[], const char other[]);

/* Adds the last point of the solver's run, which `system` has unpacked. Call it before the point goes into the report:
   a resumed run then finds the files of all the points that it keeps. */
PetscErrorCode FbSeriesAdd(FbSolver solver, const FbSystem *system, PetscBool is_event, const char path[],
                           PetscInt samples);

#endif
