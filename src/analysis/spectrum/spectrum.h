/* The lowest eigenvalues of the problem linearised at a solution. */
#ifndef FB_ANALYSIS_SPECTRUM_SPECTRUM_H
#define FB_ANALYSIS_SPECTRUM_SPECTRUM_H

#include "analysis/spectrum/modes.h"
#include "analysis/spectrum/pencil.h"

#define FB_SPECTRUM_TOLERANCE 1e-7

/* At the unpacked state. */
PetscErrorCode FbSpectrumCompute(const FbNewton *solution, FbSpectrumRequest request, FbSpectrum *spectrum);

#endif
