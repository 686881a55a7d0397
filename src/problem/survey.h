/* A first look at a problem, on samples of its curves: finds its scales, and refuses what cannot be solved. */
#ifndef FB_PROBLEM_SURVEY_H
#define FB_PROBLEM_SURVEY_H

#include "problem/problem.h"

/* The sections of a 3D domain that are sampled, as shares of its width: a prime number of intervals, which no periodic
   datum will match, and last the middle, where the problem is left. */
enum { FB_SURVEY_SECTIONS = 15 };

static inline PetscReal FbSurveySection(int k)
{
  return k == FB_SURVEY_SECTIONS - 1 ? 0.5 : (PetscReal)k / (FB_SURVEY_SECTIONS - 2);
}

PetscErrorCode FbSurveyCurves(FbProblem *problem, PetscBool has_guess); /* needs the curves alone */
PetscErrorCode FbSurveyData(FbProblem *problem);

#endif
