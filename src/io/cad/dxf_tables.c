#include "io/cad/dxf_tables.h"

#include "base/utf8.h"

int FbDxfCompareNames(FbName a, FbName b)
{
  return FbUtf8CompareCaseless(a.start, (size_t)a.length, b.start, (size_t)b.length);
}

static int CompareEntries(const void *a, const void *b)
{
  return FbDxfCompareNames(((const FbDxfEntry *)a)->name, ((const FbDxfEntry *)b)->name);
}

PetscErrorCode FbDxfTableCreate(FbDxfGroup start, const char type[], FbDxfTable *table)
{
  PetscSegBuffer buffer;

  PetscFunctionBeginUser;
  *table = (FbDxfTable){0};
  PetscCall(PetscSegBufferCreate(sizeof(FbDxfEntry), 16, &buffer));
  for (FbDxfGroup group = start; FbDxfNext(&group);) {
    FbDxfEntry *entry;

    if (group.code != FB_DXF_RECORD || !FbNameIs(group.value, type)) continue;
    PetscCall(PetscSegBufferGet(buffer, 1, &entry));
    *entry = (FbDxfEntry){FbDxfText(group, FB_DXF_NAME), group};
    table->count++;
  }
  if (table->count) {
    PetscCall(PetscSegBufferExtractAlloc(buffer, &table->entries));
    qsort(table->entries, table->count, sizeof(FbDxfEntry), CompareEntries);
  }
  PetscCall(PetscSegBufferDestroy(&buffer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt FbDxfTableFind(const FbDxfTable *table, FbName name)
{
  const FbDxfEntry  key = {.name = name};
  const FbDxfEntry *found =
      table->count ? bsearch(&key, table->entries, table->count, sizeof key, CompareEntries) : NULL;

  return found ? (PetscInt)(found - table->entries) : -1;
}
