/* A steady wave as a free boundary problem: half a wavelength, from crest to trough, between sides with no flux. The
   flux Q and the head R are unknowns, whose equations fix the height and the mean depth. */
#ifndef FB_WAVE_WAVE_H
#define FB_WAVE_WAVE_H

#include "analysis/recorder.h"
#include "wave/flat_flow.h"

/* The parameters of the problem. The last two grade the knots. */
enum { FB_WAVE_FLUX, FB_WAVE_HEAD, FB_WAVE_ALONG, FB_WAVE_ACROSS, FB_WAVE_PARAMETERS };
extern const char *const FbWaveParameterNames[FB_WAVE_PARAMETERS];

typedef struct {
  FbWaveSpec spec;
  FbFlatFlow flow;
  char       length[32], depth[32], speed[96]; /* formulas */
} FbWaveProblem;

/* Finds the flat flow, and rewrites a problem's spec, which then points into `wave`. The user's knots are kept. */
PetscErrorCode FbWavePose(FbWaveProblem *wave, FbProblemSpec *spec);

/* (R - G y) / G at the crest of a wave. It sets the size of the crest, and is zero for the highest wave. */
PetscReal FbWaveHeadroom(const FbWaveProblem *wave, const FbProblem *problem, const FbCurve *curve);
PetscReal FbWaveHeight(const FbCurve *curve);

/* Sets the grading for a wave with that headroom and height, unless it would change by less than `least`. */
PetscBool FbWaveGrade(const FbWaveProblem *wave, FbProblem *problem, PetscReal headroom, PetscReal height,
                      PetscReal least);

/* A solver with the knots of the present grading. */
PetscErrorCode FbWaveCreateNewton(const FbWaveProblem *wave, MPI_Comm comm, FbProblem *problem, const FbMethod *method,
                                  const char prefix[], FbNewton **newton);
void           FbWaveSetHeight(FbSystem *system, PetscReal height);

/* The wave of that height by linear theory. */
PetscErrorCode FbWaveStart(const FbWaveProblem *wave, FbSystem *system, PetscReal height, Vec x);

/* All but the error estimate. */
PetscErrorCode FbWaveMeasure(const FbPatch *patch, FbWave *result);

/* The pressure over the density, from u, |∇u|² and y at some points. Not collective. */
PetscErrorCode FbWavePressure(const FbWaveSpec *wave, const FbProblem *problem, PetscInt count, const PetscReal u[],
                              const PetscReal speeds_squared[], const PetscReal y[], PetscReal pressure[]);

#endif
