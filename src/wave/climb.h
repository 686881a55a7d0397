/* From the flat flow up to a wave of the given height on a coarse mesh, and from there to the mesh asked for. */
#ifndef FB_WAVE_CLIMB_H
#define FB_WAVE_CLIMB_H

#include "wave/wave.h"

/* Starts from `guess` instead if that is not NULL, with the problem's parameters set to its flux and head. Gives the
   solver of the last wave that was found, and the estimate if that is the one asked for. */
PetscErrorCode FbClimb(const FbWaveProblem *wave, MPI_Comm comm, FbProblem *problem, const FbMethod *method,
                       const char prefix[], const FbPatch *guess, FbRecorder *recorder, FbNewton **newton,
                       FbEstimate *estimate);

#endif
