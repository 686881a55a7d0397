#include "cli/print.h"

typedef struct {
  char text[32];
} Cell;

static Cell Number(int digits, PetscBool exponent, PetscReal value)
{
  Cell cell = {"-"};

  if (!PetscIsNanReal(value))
    (void)snprintf(cell.text, sizeof cell.text, exponent ? "%.*e" : "%.*f", digits, (double)value);
  return cell;
}

static Cell Mesh(const PetscInt elements[2])
{
  Cell cell;

  (void)snprintf(cell.text, sizeof cell.text, "%dx%d", (int)elements[0], (int)elements[1]);
  return cell;
}

void FbPrintRow(FbProgress *progress, PetscBool first, const FbRun *run, PetscBool has_exact_curve)
{
  const PetscReal error = has_exact_curve ? run->surface_error : run->surface_error_estimate;
  const PetscReal order = has_exact_curve ? run->surface_order : run->surface_order_estimate;

  if (first)
    FbProgressPrint(progress, "%-11s %6s %11s %10s  %15s %10s  %14s %5s  %10s %8s", "scheme", "degree", "elements",
                    "unknowns", has_exact_curve ? "surface error" : "estimated error",
                    has_exact_curve ? "order" : "est. order", "solution error", "order", "iterations", "seconds");
  FbProgressPrint(
      progress, "%-11s %6" PetscInt_FMT " %11s %10" PetscInt_FMT "  %15s %10s  %14s %5s  %10" PetscInt_FMT " %8s",
      run->scheme, run->degree, Mesh(run->elements).text, run->unknowns,
      run->converged ? Number(3, PETSC_TRUE, error).text : "failed", Number(2, PETSC_FALSE, order).text,
      Number(3, PETSC_TRUE, run->converged ? run->solution_error : NAN).text,
      Number(2, PETSC_FALSE, run->solution_order).text, run->iterations, Number(3, PETSC_FALSE, run->seconds).text);
}

void FbPrintPoint(FbProgress *progress, const FbRun *run, PetscBool is_event)
{
  const FbBranchPoint point = run->branch[run->branch_count - 1];
  char                last[96];

  if (run->branch_count == 1)
    FbProgressPrint(progress, "%17s %17s %17s %s", run->parameter, "curve min", "curve max",
                    run->is_wave ? "             flux              head" : "lowest eigenvalue");
  if (run->is_wave) (void)snprintf(last, sizeof last, "%17.8g %17.8g", (double)point.flux, (double)point.head);
  else if (!is_event) (void)snprintf(last, sizeof last, "%17.4e", (double)point.lowest_eigenvalue);
  else {
    const FbEvent event = run->events[run->event_count - 1];

    (void)snprintf(last, sizeof last, "%17.4e  %s%s", (double)point.lowest_eigenvalue,
                   event.multiplicity == 2  ? "double "
                   : event.multiplicity > 2 ? "multiple "
                                            : "",
                   event.kind == FB_EVENT_FOLD ? "fold" : "branch point");
  }
  FbProgressPrint(progress, "%17.10g %17.10g %17.10g %s", (double)point.parameter, (double)point.curve_min,
                  (double)point.curve_max, last);
}

void FbPrintSize(FbProgress *progress, const FbMethod *method, FbSize size)
{
  FbProgressPrint(progress,
                  "%s, degree %" PetscInt_FMT
                  ", %s elements: %.0f unknowns, about %.0f MB in all and %.0f MB on each rank",
                  FbSchemeNames[method->scheme], method->degree, Mesh(method->elements).text, (double)size.unknowns,
                  ceil(size.bytes / 1e6), ceil(size.bytes_per_rank / 1e6));
}

static const char *Failure(const FbRun *run)
{
  if (run->lacks_eigenvalues) return "the spectrum is incomplete";
  return run->branch_count && !run->is_wave ? "the continuation failed" : "no solution was found";
}

PetscBool FbPrintFailures(FbProgress *progress, PetscInt count, const FbRun runs[], PetscBool is_study)
{
  const FbRun *first  = NULL;
  int          failed = 0;

  for (const FbRun *run = runs; run < runs + count; run++)
    if (!run->converged && !failed++) first = run;
  if (!first || !progress->speaks) return (PetscBool)!first;
  (void)fflush(stdout);
  if (is_study)
    (void)fprintf(stderr, "freebound: %d of %d runs failed; the first (%s, degree %d, %s) because %s\n", failed,
                  (int)count, first->scheme, (int)first->degree, Mesh(first->elements).text, first->reason);
  else (void)fprintf(stderr, "freebound: %s: %s\n", Failure(first), first->reason);
  return PETSC_FALSE;
}
