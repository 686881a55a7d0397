/* Curves, from a corpus of tables and aerofoils. */
#include "curve_checks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  ReadAsFile(data, size, ReadCurveEveryWay);
  return 0;
}
