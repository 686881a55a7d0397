/* Tells a survey's heights from the numbers that stand for no data. */
#ifndef FB_IO_SURVEY_NO_DATA_H
#define FB_IO_SURVEY_NO_DATA_H

#include "base/compat.h"

typedef struct {
  PetscReal no_data;   /* the value that the file declares, or NaN */
  PetscReal low, high; /* of the numbers that are surely heights; with none, low is above high */
} FbRelief;

FbRelief  FbReliefMeasure(PetscInt count, const PetscReal values[], PetscReal no_data);
PetscBool FbIsHeight(FbRelief relief, PetscReal value);

#endif
