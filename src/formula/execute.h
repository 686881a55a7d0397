/* Carrying out the operations, on numbers and on arrays. */
#ifndef FB_FORMULA_EXECUTE_H
#define FB_FORMULA_EXECUTE_H

#include "formula/schedule.h"

double FbOperationValue(FbOperation op, double a, double b, double c);

void FbScheduleRunNumbers(const FbSchedule *schedule);
void FbScheduleRunArrays(const FbSchedule *schedule, int count);

#endif
