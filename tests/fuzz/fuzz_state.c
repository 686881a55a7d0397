/* A state is either refused or read whole. Chance never gets past a checksum, so each input is also tried with its two
   checksums made right. */
#include "input_file.h"
#include "io/state.h"

static PetscErrorCode Read(const char path[])
{
  FbStateHeader header;
  FbBox         box = {{0, 0}, {0, 0}};
  PetscReal    *values;

  PetscFunctionBeginUser;
  PetscCall(FbStateReadHeader(PETSC_COMM_SELF, "-fb_load", path, &header));
  FbStateGetSize(&header, box.count);
  PetscCall(PetscMalloc1(box.count[0] * box.count[1], &values));
  const PetscErrorCode error = FbStateReadValues(PETSC_COMM_SELF, "-fb_load", path, &header, box, values);
  PetscCall(PetscFree(values));
  PetscCall(FbStateHeaderFree(&header));
  PetscFunctionReturn(error);
}

static void Seal(uint64_t words[], int64_t count)
{
  words[count - 1] = FbLittleEndian(FbStateChecksum(0, count - 1, words));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  FbStateHeader header;

  ReadAsFile(data, size, Read);
  if (FbStateDecodePreamble(data, (int64_t)size, &header)) return 0;

  uint64_t *words = malloc(size);
  if (!words) abort();
  memcpy(words, data, size);
  Seal(words, FbStateHeaderWords(&header));
  Seal(words, FbStateFileWords(&header));
  ReadAsFile((const uint8_t *)words, size, Read);
  free(words);
  return 0;
}
