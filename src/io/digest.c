/* The digest is FbStateChecksum() over the file's bytes, padded with zeros to whole words, and then over their
   count. */
#include "io/digest.h"

#include "io/state_header.h"

#include <inttypes.h>
#include <unistd.h>

/* Returns an errno or 0. */
static int Sum(const char path[], uint64_t *sum)
{
  uint64_t      words[4096];
  const int64_t word = sizeof *words, block = sizeof words;
  int64_t       size = 0;
  int           descriptor, failure = FbFileOpen(path, &descriptor, &size);

  if (failure) return failure;
  for (int64_t offset = 0; offset < size && !failure; offset += block) {
    const int64_t bytes = PetscMin(block, size - offset), count = (bytes + word - 1) / word;

    words[count - 1] = 0;
    failure          = FbFileReadAt(descriptor, offset, words, (size_t)bytes);
    if (!failure) *sum += FbStateChecksum(offset / word, count, words);
  }
  (void)close(descriptor);
  *sum += FbStateChecksum((size + word - 1) / word, 1, &(uint64_t){FbLittleEndian((uint64_t)size)});
  return failure;
}

PetscErrorCode FbDigestFile(FbFile file, FbDigest *digest)
{
  uint64_t    sum = 0;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(file.comm, &rank));
  PetscCall(FbFileAgreeOnReading(file, PETSC_ERR_FILE_READ, rank == 0 ? Sum(file.path, &sum) : 0));
  PetscCallMPI(MPI_Bcast(&sum, 1, MPI_UINT64_T, 0, file.comm));
  (void)snprintf(digest->text, sizeof digest->text, "%016" PRIx64, sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}
