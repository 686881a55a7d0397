/* Stands in for libFuzzer's main function, so that any compiler can run a target on the inputs in a folder. */
#include "base/compat.h"

#include <dirent.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerInitialize(int *argc, char ***argv) __attribute__((weak));

static void Require(int condition, const char path[])
{
  if (condition) return;
  fprintf(stderr, "cannot replay %s\n", path);
  exit(EXIT_FAILURE);
}

/* The buffer has the input's exact size, so that the address sanitizer sees a read past its end. */
static void Replay(const char path[])
{
  FILE       *file = fopen(path, "rb");
  struct stat status;

  Require(file && !fstat(fileno(file), &status), path);
  const size_t size = (size_t)status.st_size;
  uint8_t     *data = malloc(size ? size : 1);

  Require(data && fread(data, 1, size, file) == size && !fclose(file), path);
  fprintf(stderr, "%s\n", path);
  LLVMFuzzerTestOneInput(data, size);
  free(data);
}

static int IsInput(const struct dirent *entry)
{
  return entry->d_name[0] != '.';
}

int main(int argc, char **argv)
{
  struct dirent **entries;

  Require(argc == 2, "without one argument, the folder of inputs");
  const char *folder = argv[1];
  const int   count  = scandir(folder, &entries, IsInput, alphasort);

  Require(count > 0, folder);
  if (LLVMFuzzerInitialize) LLVMFuzzerInitialize(&argc, &argv);
  for (int i = 0; i < count; i++) {
    char path[PETSC_MAX_PATH_LEN];

    Require(snprintf(path, sizeof path, "%s/%s", folder, entries[i]->d_name) < (int)sizeof path, folder);
    Replay(path);
    free(entries[i]);
  }
  free(entries);
  return PetscInitializeCalled && PetscFinalize();
}
