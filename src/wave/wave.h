/* A steady wave as a free boundary problem: half a period from a crest, between sides on which it is mirrored. The flux
   Q and the head R are unknowns, whose constraints fix the height and the mean depth. With a period, so is the length.
   In the plane u is the stream function. A short-crested wave has the potential, and its Q is the mean speed times the
   depth. */
#ifndef FB_WAVE_WAVE_H
#define FB_WAVE_WAVE_H

#include "analysis/recorder.h"
#include "wave/flat_flow.h"

/* The parameters of the problem. The second and the third grade the knots. */
enum { FB_WAVE_HEIGHT, FB_WAVE_ALONG, FB_WAVE_ACROSS, FB_WAVE_FLUX, FB_WAVE_HEAD, FB_WAVE_LENGTH, FB_WAVE_PARAMETERS };
extern const char *const FbWaveParameterNames[FB_WAVE_PARAMETERS];

typedef struct {
  FbWaveSpec spec;
  FbFlatFlow flow;
  PetscReal  level; /* of the flat surface: its depth, or zero in deep water */
  PetscReal  head;  /* of the flat flow */
  char       formulas[1024];
} FbWaveProblem;

/* Finds the flat flow, and unless that has a flaw rewrites a problem's spec, which then points into `wave`. The user's
   knots are kept. */
PetscErrorCode FbWavePose(FbWaveProblem *wave, FbProblemSpec *spec);

/* The wavelength, at the problem's present parameters. */
static inline PetscReal FbWaveLength(const FbWaveProblem *wave, const FbProblem *problem)
{
  return 2 * problem->span / (PetscReal)wave->spec.crests;
}

/* The height of the first crest, and its drop to the trough. The curve is the section through that crest. */
PetscReal FbWaveCrest(const FbProblem *problem, const FbCurve *curve);
PetscReal FbWaveHeight(const FbProblem *problem, const FbCurve *curve);

/* The height that the flow at the crest could still rise: (R - G y) / G. It sets the size of the crest, and is zero for
   the highest wave. Tension lets no crest sharpen, so with that it stays the flat flow's. */
PetscReal FbWaveFlatHeadroom(const FbWaveProblem *wave);
PetscReal FbWaveHeadroom(const FbWaveProblem *wave, const FbProblem *problem, const FbCurve *curve);

/* Sets the grading for a wave with that headroom and height, unless it would change by less than `least`. */
PetscBool FbWaveGrade(const FbWaveProblem *wave, PetscReal present[2], PetscReal headroom, PetscReal height,
                      PetscReal least);

/* The wave of that height by linear theory. */
PetscErrorCode FbWaveStart(const FbWaveProblem *wave, FbSystem *system, PetscReal height, Vec x);

#endif
