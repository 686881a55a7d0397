/* A first look at a problem, on samples of its curves: finds its scales, and refuses what cannot be solved. */
#ifndef FB_PROBLEM_SURVEY_H
#define FB_PROBLEM_SURVEY_H

#include "problem/problem.h"

PetscErrorCode FbSurveyCurves(FbProblem *problem, PetscBool has_guess); /* needs the curves alone */
PetscErrorCode FbSurveyData(FbProblem *problem);

#endif
