/* Curves, from a corpus of DXF drawings and NURBS files. */
#include "curve_checks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  ReadAsFile(data, size, ReadCurveEveryWay);
  return 0;
}
