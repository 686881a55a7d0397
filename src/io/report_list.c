#include "io/report_list.h"

FbReportOption *FbReportListFind(const FbReportList *list, const char name[])
{
  for (PetscInt k = 0; k < list->count; k++)
    if (!strcmp(list->items[k].name, name)) return &list->items[k];
  return NULL;
}

PetscErrorCode FbReportListSet(FbReportList *list, const char name[], const char value[])
{
  FbReportOption *item = FbReportListFind(list, name);
  char           *copy;

  PetscFunctionBeginUser;
  if (!item) {
    PetscCall(PetscRealloc((size_t)(list->count + 1) * sizeof *list->items, &list->items));
    PetscCall(PetscStrallocpy(name, &copy));
    item  = &list->items[list->count++];
    *item = (FbReportOption){copy, NULL};
  }
  PetscCall(PetscStrallocpy(value, &copy));
  PetscCall(PetscFree(item->value));
  item->value = copy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbReportListFree(FbReportList *list)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < list->count; k++) {
    PetscCall(PetscFree(list->items[k].name));
    PetscCall(PetscFree(list->items[k].value));
  }
  PetscCall(PetscFree(list->items));
  list->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
