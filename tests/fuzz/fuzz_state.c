/* A state is either refused or read whole. Chance never gets past a checksum, so each input is also tried with its two
   checksums made right. */
#include "input_file.h"
#include "io/state.h"

static PetscErrorCode Read(const char path[])
{
  FbStateHeader header;
  FbStateBody   body = {0};

  PetscFunctionBeginUser;
  PetscCall(FbStateReadHeader(PETSC_COMM_SELF, "-fb_load", path, &header));
  FbStateGetSize(&header, body.box.count);
  for (int a = 0; a < FbStateArrayCount(&header); a++)
    PetscCall(PetscMalloc1(FbBoxSize(body.box, 0, a == FB_STATE_U ? FB_MAX_AXES : FB_ACROSS), &body.values[a]));
  for (int a = 0; a < FB_STATE_SECANT_ARRAYS; a++)
    PetscCall(PetscMalloc1(FbBoxSize(body.box, 0, a ? FB_ACROSS : FB_MAX_AXES), &body.secant[a]));
  for (int k = 0; k < FB_MEMO_VECTORS; k++) {
    body.shares[k].count[0] = header.vector_sizes[k];
    PetscCall(PetscMalloc1(header.vector_sizes[k], &body.vectors[k]));
  }
  const PetscErrorCode error = FbStateReadValues(PETSC_COMM_SELF, "-fb_load", path, &header, &body);
  for (int a = 0; a < FB_STATE_ARRAYS; a++) PetscCall(PetscFree(body.values[a]));
  for (int a = 0; a < FB_STATE_SECANT_ARRAYS; a++) PetscCall(PetscFree(body.secant[a]));
  for (int k = 0; k < FB_MEMO_VECTORS; k++) PetscCall(PetscFree(body.vectors[k]));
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
