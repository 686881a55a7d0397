/* Each rank samples a slab of whole lateral lines, so that the files do not depend on how the solver split the
   surface. */
#include "api/export/export.h"

#include "geometry/shell.h"
#include "io/csv.h"
#include "io/stl.h"
#include "io/vts.h"

enum { POINT = 0, NORMAL = 3, CURVATURE = 6, COLUMNS, SMOOTH = 128 };
enum { MOST_POINTS = 1 << 25 }; /* on a rank, where they take 2 GB */
static const char *const names[COLUMNS] = {"x", "y", "z", "normal_x", "normal_y", "normal_z", "curvature"};

typedef struct {
  PetscInt     samples[2], size[2]; /* in an element, and in all */
  PetscBool    is_mirrored;         /* about its first lines, as a wave is */
  PetscBool    is_reversed;         /* along × lateral points into the domain */
  FbBox        own;                 /* the samples that this rank writes */
  FbRule       rules[2];            /* the own samples, and the next line */
  FbCurveTable table;               /* with values for all of the rules' points, but counting only its own rows */
} Slab;

static PetscInt SampleTotal(const FbAxis *axis, PetscInt samples)
{
  PetscInt total = 1;

  for (PetscInt e = 0; e < axis->elements; e++) total += FbAxisWidth(axis, e) > 0 ? samples : 0;
  return total;
}

/* Empty elements are left out. A ring's last sample is its first again, to the last bit, so that the seam closes. */
static PetscErrorCode CreateRule(const FbAxis *axis, PetscInt samples, PetscBool is_ring, PetscBool is_mirrored,
                                 FbRange range, FbRule *rule)
{
  const PetscInt last = samples * axis->elements;

  PetscFunctionBeginUser;
  *rule = (FbRule){.degree = axis->degree, .groups = range.count, .per_group = 1, .count = range.count};
  PetscCall(PetscMalloc1(range.count, &rule->points));
  for (PetscInt signed_k = is_mirrored ? -last : 0, place = -range.first; place < range.count; signed_k++) {
    const PetscInt k = PetscAbsInt(signed_k);

    if (k < last && FbAxisWidth(axis, k / samples) == 0) continue;
    if (place++ < 0) continue;
    FbRulePoint *point = &rule->points[place - 1];

    *point = FbSamplePoint(axis, samples, is_ring && k == last ? 0 : k);
    if (is_ring && k == last) point->element += axis->elements;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Cut(const FbPatch *patch, const char option[], PetscInt samples, Slab *slab)
{
  const FbAxis *axis = patch->space.axis;
  PetscMPIInt   rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(patch->space.comm, &rank));
  PetscCallMPI(MPI_Comm_size(patch->space.comm, &ranks));
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    slab->samples[d] = FbSampleCount(&axis[d], samples, SMOOTH);
    slab->size[d]    = SampleTotal(&axis[d], slab->samples[d]);
    if (slab->is_mirrored) slab->size[d] = 2 * slab->size[d] - 1;
  }
  const PetscInt lines = slab->size[FB_ALONG], first = FbShareStart(lines, ranks, rank),
                 end = FbShareStart(lines, ranks, rank + 1);

  PetscCheck((double)lines * (double)slab->size[FB_LATERAL] <= (double)ranks * MOST_POINTS, patch->space.comm,
             PETSC_ERR_USER_INPUT,
             "%s: %" PetscInt_FMT " x %" PetscInt_FMT
             " samples are too many to hold; lower -fb_view_samples, or use more ranks",
             option, lines, slab->size[FB_LATERAL]);
  slab->own        = (FbBox){{first, 0}, {end - first, slab->size[FB_LATERAL]}};
  slab->table.rows = FbBoxSize(slab->own, 0, 2);
  PetscCall(CreateRule(&axis[FB_ALONG], slab->samples[FB_ALONG],
                       (PetscBool)(patch->problem->domain == FB_DOMAIN_ANNULUS), slab->is_mirrored,
                       (FbRange){first, PetscMin(end + 1, lines) - first}, &slab->rules[FB_ALONG]));
  PetscCall(CreateRule(&axis[FB_LATERAL], slab->samples[FB_LATERAL], PETSC_FALSE, slab->is_mirrored,
                       (FbRange){0, slab->size[FB_LATERAL]}, &slab->rules[FB_LATERAL]));
  PetscCall(PetscMalloc1((size_t)FbBaseCount(slab->rules) * (size_t)slab->table.columns, &slab->table.values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The coefficients that the slab's points read. */
static PetscErrorCode CreateGhosted(const FbSpace *surface, const Slab *slab, FbGhosted *ghosted)
{
  FbBox box = {.count[FB_ACROSS] = 1};

  PetscFunctionBeginUser;
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    const FbRule *rule = &slab->rules[d];
    PetscInt      last = box.start[d] = rule->points[0].element;

    for (const FbRulePoint *point = rule->points; point < rule->points + rule->count; point++) {
      box.start[d] = PetscMin(box.start[d], point->element);
      last         = PetscMax(last, point->element);
    }
    box.count[d] = last - box.start[d] + rule->degree + 1;
  }
  PetscCall(FbGhostedCreate(surface, box, box, ghosted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal *Row(const Slab *slab, PetscInt k)
{
  return slab->table.values + (size_t)k * (size_t)slab->table.columns;
}

/* `moved` is a patch with only a surface, whose ghosted arrays cover the slab. */
static PetscErrorCode FillGeometry(const FbPatch *moved, Slab *slab)
{
  const FbProblem *problem = moved->problem;
  const FbRuling  *ruling;
  FbRulings        rulings;

  PetscFunctionBeginUser;
  PetscCall(FbRulingsCreate(moved, slab->rules, &rulings));
  for (PetscInt k = 0; k < FbBaseCount(slab->rules); k++) {
    PetscCall(FbRulingsGet(&rulings, k, NULL, &ruling));
    const FbShell shell = FbShellOf(problem, ruling);
    const FbVec3  point = FbStackSwap(&problem->stack, FbRulingTop(ruling)),
                 normal = FbStackSwap(&problem->stack, shell.normal);

    PetscCall(PetscArraycpy(Row(slab, k),
                            ((PetscReal[]){point.x, point.y, point.z, normal.x, normal.y, normal.z, shell.curvature}),
                            COLUMNS));
    const PetscInt lines[2] = {slab->own.start[FB_ALONG] + k / slab->size[FB_LATERAL], k % slab->size[FB_LATERAL]};

    for (int d = FB_ALONG; d <= FB_LATERAL && slab->is_mirrored; d++)
      if (lines[d] < slab->size[d] / 2) Row(slab, k)[POINT + d] *= -1, Row(slab, k)[NORMAL + d] *= -1;
  }
  PetscCall(FbRulingsDestroy(&rulings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(const FbPatch *patch, const FbSpectrum *spectrum, Slab *slab)
{
  const FbSpace *space = &patch->surface.space;
  FbPatch    moved   = {.problem = patch->problem, .map = patch->map, .space = patch->space, .surface = patch->surface};
  FbGhosted *ghosted = moved.surface.coordinates;
  PetscReal *owned, jet[FB_JET_SIZE];

  PetscFunctionBeginUser;
  PetscCall(CreateGhosted(space, slab, &ghosted[FB_ABSCISSA]));
  PetscCall(FbGhostedDuplicate(&ghosted[FB_ABSCISSA], &ghosted[FB_HEIGHT]));
  PetscCall(PetscMalloc1(FbSpaceOwnedCount(space), &owned));
  for (int c = 0; c < 2; c++) {
    FbGhostedGetOwned(&patch->surface.coordinates[c], owned);
    PetscCall(FbGhostedFill(&ghosted[c], owned));
  }
  PetscCall(FillGeometry(&moved, slab));
  for (PetscInt column = COLUMNS; column < slab->table.columns; column++) {
    PetscCall(FbSpectrumGetTrace(spectrum, column - COLUMNS, owned));
    PetscCall(FbGhostedFill(ghosted, owned));
    for (PetscInt k = 0; k < slab->table.rows; k++) {
      FbSurfaceEvaluate(&moved.surface, patch->problem, ghosted, FbBaseAt(slab->rules, k), jet);
      Row(slab, k)[column] = jet[FB_JET_VALUE];
    }
    PetscCall(FbModeScale(space->comm, &slab->table, column));
  }
  PetscCall(PetscFree(owned));
  PetscCall(FbSurfaceDestroy(&moved.surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first field is the normal, and each further column is another. */
static PetscErrorCode Sample(FbBox box, PetscReal points[], PetscReal *const fields[], void *context)
{
  const Slab *slab = context;
  PetscInt    index[FB_MAX_AXES];

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < FbBoxSize(box, 0, 2); k++) {
    FbBoxIndex(box, 2, k, index);
    const PetscReal *row = Row(slab, FbBoxPlace(slab->own, 2, index));

    for (int c = 0; c < 3; c++) {
      points[3 * k + c]    = row[POINT + c];
      fields[0][3 * k + c] = row[NORMAL + c];
    }
    for (PetscInt column = CURVATURE; column < slab->table.columns; column++)
      fields[1 + column - CURVATURE][k] = row[column];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteGrid(FbFile file, const char *const titles[], Slab *slab)
{
  const PetscInt  count          = 1 + slab->table.columns - CURVATURE;
  const PetscReal per_element[2] = {(PetscReal)slab->samples[FB_ALONG], (PetscReal)slab->samples[FB_LATERAL]};
  FbVtsField     *fields;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count, &fields));
  fields[0] = (FbVtsField){"normal", 3};
  for (PetscInt f = 1; f < count; f++) fields[f] = (FbVtsField){titles[CURVATURE + f - 1], 1};
  const FbVts          grid  = {.axes            = 2,
                                .size            = {slab->size[FB_ALONG], slab->size[FB_LATERAL]},
                                .dimension       = 3,
                                .field_count     = count,
                                .attribute_count = 1,
                                .fields          = fields,
                                .attributes      = &(FbVtsAttribute){"samples_per_element", 2, per_element},
                                .piece_count     = 1,
                                .pieces          = &slab->own,
                                .sample          = Sample,
                                .context         = slab,
                                .reversed        = slab->is_reversed};
  const PetscErrorCode error = FbVtsWrite(file.comm, file.option, file.path, &grid);

  PetscCall(PetscFree(fields));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteTriangles(FbSolver solver, const char option[], const char path[], const Slab *slab)
{
  const FbStl facets = {.size     = {slab->size[FB_ALONG], slab->size[FB_LATERAL]},
                        .first    = slab->own.start[FB_ALONG],
                        .count    = slab->rules[FB_ALONG].count,
                        .stride   = slab->table.columns,
                        .points   = slab->table.values,
                        .reversed = slab->is_reversed};
  FbStlOrigin origin;

  PetscFunctionBeginUser;
  PetscCall(FbStlWrite(solver->comm, option, path, &facets, &origin));
  if (*origin.text)
    PetscCall(FbSolverTell(solver, FB_NEWS_WARNING,
                           "%s: STL has too few digits for a surface so far from the origin, so its points count from "
                           "(%s); add that to them, or end the name in .vts",
                           option, origin.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbExportSurface(FbSolver solver, const char option[], const char path[], FbSurfaceFormat format,
                               PetscInt samples, const FbSpectrum *spectrum)
{
  const FbPatch *patch = &solver->newton->system->patch;
  const PetscInt modes = spectrum ? spectrum->count : 0;
  Slab           slab  = {.is_mirrored = (PetscBool)(solver->wave != NULL), .table.columns = COLUMNS + modes};
  const char   **titles;
  PetscErrorCode error;

  PetscFunctionBeginUser;
  PetscCall(Cut(patch, option, samples, &slab));
  PetscCall(FbModeTitles(COLUMNS, names, modes, &titles));
  PetscCall(Fill(patch, spectrum, &slab));
  /* In the user's coordinates the two tangents' product points up from a layer and out of a tube. */
  slab.is_reversed = (PetscBool)(patch->problem->side < 0);
  if (format == FB_SURFACE_STL) error = WriteTriangles(solver, option, path, &slab);
  else if (format == FB_SURFACE_VTS) error = WriteGrid((FbFile){solver->comm, option, path}, titles, &slab);
  else
    error = FbCsvWriteDistributed(solver->comm, option, path,
                                  &(FbCsv){slab.table.columns, slab.table.rows, titles, slab.table.values});
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) PetscCall(FbRuleDestroy(&slab.rules[d]));
  PetscCall(PetscFree(slab.table.values));
  PetscCall(PetscFree(titles));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
