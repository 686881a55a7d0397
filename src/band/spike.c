/* The tips of a segment of consecutive ranks are t = y + S h, for its halo h. Where two segments meet, the tips of each
   are the halo of the other, and eliminating those 2w unknowns gives the y and S of their union. Each rank follows its
   own halo as g + H h through these merges. The halo of the whole line is zero, or on a ring its own tips. */
#include "band/spike.h"

#include "band/combine.h"
#include "band/pivoted.h"

enum { MOST_MERGES = 32, MOST_TIPS = 2 * FB_MAX_HALF_WIDTH };

typedef struct {
  int         half;                    /* this rank's: 0 for the lower ranks, and 1 for the higher */
  PetscMPIInt source, destinations[2]; /* in the other half, which may have one rank more or less */
  PetscReal  *to_tips, *to_halo;       /* from the y of both halves: the union's y, and what g gains */
} Merge;

struct FbSpikeData {
  MPI_Comm   comm;
  PetscInt   tips; /* 2w */
  int        count;
  Merge      merges[MOST_MERGES];
  PetscReal *closure; /* what g gains from the y of a whole ring, or NULL */
};

/* Halves the ranks from `low` to before `high` until one is left, and lists the merges that undo that. */
static void PlanMerges(FbSpike self, PetscMPIInt rank, PetscMPIInt low, PetscMPIInt high)
{
  if (high - low == 1) return;
  const PetscMPIInt bounds[3] = {low, low + (high - low) / 2, high};
  const int         half      = rank >= bounds[1];
  const PetscMPIInt partner = bounds[!half] + rank - bounds[half], last = bounds[!half + 1] - 1;

  PlanMerges(self, rank, bounds[half], bounds[half + 1]);
  self->merges[self->count++] =
      (Merge){.half         = half,
              .source       = PetscMin(partner, last),
              .destinations = {partner <= last ? partner : MPI_PROC_NULL,
                               rank + 1 == bounds[half + 1] && partner < last ? last : MPI_PROC_NULL}};
}

/* `both` has `count` numbers for each half, and gets those of the other. */
static PetscErrorCode Exchange(FbSpike self, const Merge *merge, PetscInt count, PetscReal both[])
{
  PetscReal  *own = both + merge->half * count, *other = both + !merge->half * count;
  PetscMPIInt size;

  PetscFunctionBeginUser;
  PetscCall(PetscMPIIntCast(count, &size));
  PetscCallMPI(MPI_Sendrecv(own, size, MPIU_REAL, merge->destinations[0], 0, other, size, MPIU_REAL, merge->source, 0,
                            self->comm, MPI_STATUS_IGNORE));
  if (merge->destinations[1] != MPI_PROC_NULL)
    PetscCallMPI(MPI_Send(own, size, MPIU_REAL, merge->destinations[1], 0, self->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* C += A B, with all three by rows. */
static void AddProduct(PetscInt rows, PetscInt inner, PetscInt columns, const PetscReal A[], const PetscReal B[],
                       PetscReal C[])
{
  for (PetscInt i = 0; i < rows; i++) FbAccumulate(inner, A + i * inner, B, columns, columns, C + i * columns);
}

/* Solves (I - A) X = B in place. A singular system leaves NaN, for the caller to meet. */
static PetscErrorCode SolveCoupled(PetscInt order, const PetscReal A[], PetscInt columns, PetscReal B[])
{
  FbPivoted equations;

  PetscFunctionBeginUser;
  PetscCall(FbPivotedCreate(order, order - 1, &equations));
  for (PetscInt i = 0; i < order; i++)
    for (PetscInt j = 0; j < order; j++) *FbPivotedAt(&equations, i, j) = (i == j) - A[i * order + j];
  if (FbPivotedFactor(&equations)) FbPivotedSolve(&equations, columns, B);
  else
    for (PetscInt k = 0; k < order * columns; k++) B[k] = NAN;
  PetscCall(FbPivotedDestroy(&equations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A matrix whose columns stand for the y of the lower half, that of the higher, and the union's halo. */
typedef PetscReal Wide[MOST_TIPS * 3 * MOST_TIPS];

/* The halo of each half, from their S. The unknowns are the last w tips of the lower, and the first w of the higher. */
static PetscErrorCode FindHalos(PetscInt n, const PetscReal S[], Wide halos[2])
{
  const PetscInt w                               = n / 2;
  PetscReal      coupling[MOST_TIPS * MOST_TIPS] = {0};
  Wide           inner                           = {0};

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < n; i++) {
    inner[3 * n * i + w + i] = 1;
    for (PetscInt j = 0; j < n; j++)
      *((i < w) == (j < w) ? &inner[3 * n * i + 2 * n + j] : &coupling[n * i + j]) = S[n * (w + i) + j];
  }
  PetscCall(SolveCoupled(n, coupling, 3 * n, inner));
  for (PetscInt i = 0; i < n; i++) {
    PetscCall(PetscArraycpy(halos[i < w] + 3 * n * i, inner + 3 * n * i, 3 * n));
    halos[i >= w][3 * n * i + 2 * n + i] = 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Parts the columns for the two y from those for the halo. */
static void Split(PetscInt n, const Wide wide, PetscReal by_tips[], PetscReal by_halo[])
{
  for (PetscInt i = 0; i < n; i++)
    for (PetscInt j = 0; j < 3 * n; j++)
      *(j < 2 * n ? &by_tips[2 * n * i + j] : &by_halo[n * (i - 2) + j]) = wide[3 * n * i + j];
}

/* Takes S and H from this rank's half to the union. */
static PetscErrorCode SetUpMerge(FbSpike self, Merge *merge, PetscReal S[], PetscReal H[])
{
  const PetscInt n = self->tips, w = n / 2;
  PetscReal      both[2 * MOST_TIPS * MOST_TIPS];
  Wide           halos[2] = {{0}}, tips = {0}, own = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(both + merge->half * n * n, S, n * n));
  PetscCall(Exchange(self, merge, n * n, both));
  PetscCall(FindHalos(n, both, halos));
  for (PetscInt i = 0; i < n; i++) {
    const PetscInt tip = i < w ? i : n + i;

    tips[3 * n * i + tip] = 1;
    AddProduct(1, n, 3 * n, both + n * tip, halos[i >= w], tips + 3 * n * i);
  }
  AddProduct(n, n, 3 * n, H, halos[merge->half], own);
  PetscCall(PetscMalloc2(2 * n * n, &merge->to_tips, 2 * n * n, &merge->to_halo));
  Split(n, tips, merge->to_tips, S);
  Split(n, own, merge->to_halo, H);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* h = Π (y + S h), where Π swaps the two ends. */
static PetscErrorCode CloseRing(FbSpike self, const PetscReal S[], const PetscReal H[])
{
  const PetscInt n = self->tips;
  PetscReal      coupling[MOST_TIPS * MOST_TIPS], halo[MOST_TIPS * MOST_TIPS] = {0};

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < n; i++) {
    const PetscInt tip = (i + n / 2) % n;

    halo[n * i + tip] = 1;
    PetscCall(PetscArraycpy(coupling + n * i, S + n * tip, n));
  }
  PetscCall(SolveCoupled(n, coupling, n, halo));
  PetscCall(PetscCalloc1(n * n, &self->closure));
  AddProduct(n, n, n, H, halo, self->closure);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpikeCreate(MPI_Comm comm, PetscBool periodic, PetscInt rows, PetscInt w, const PetscReal responses[],
                             FbSpike *created)
{
  const PetscInt n = 2 * w;
  PetscReal      S[MOST_TIPS * MOST_TIPS], H[MOST_TIPS * MOST_TIPS] = {0};
  PetscMPIInt    rank, size;
  FbSpike        self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created   = self;
  self->comm = comm;
  self->tips = n;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PlanMerges(self, rank, 0, size);
  PetscCall(PetscArraycpy(S, responses, n * n));
  for (PetscInt t = 0; t < n; t++) {
    const PetscInt row = FbTipRow(rows, w, t);

    H[n * t + t] = 1;
    if (row < 0 || row >= rows) S[n * t + w + (row < 0 ? row : row - rows)] = 1; /* the tip lies in the halo */
  }
  for (int k = 0; k < self->count; k++) PetscCall(SetUpMerge(self, &self->merges[k], S, H));
  if (periodic) PetscCall(CloseRing(self, S, H));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpikeDestroy(FbSpike *spike)
{
  PetscFunctionBeginUser;
  if (!*spike) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < (*spike)->count; k++)
    PetscCall(PetscFree2((*spike)->merges[k].to_tips, (*spike)->merges[k].to_halo));
  PetscCall(PetscFree((*spike)->closure));
  PetscCall(PetscFree(*spike));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpikeSolve(FbSpike self, PetscInt lines, PetscReal values[])
{
  const PetscInt n = self->tips, size = n * lines;
  PetscReal     *y, *both;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(size, &y, self->count ? 2 * size : 0, &both));
  PetscCall(PetscArraycpy(y, values, size));
  PetscCall(PetscArrayzero(values, size));
  for (const Merge *merge = self->merges; merge < self->merges + self->count; merge++) {
    PetscCall(PetscArraycpy(both + merge->half * size, y, size));
    PetscCall(Exchange(self, merge, size, both));
    PetscCall(PetscArrayzero(y, size));
    AddProduct(n, 2 * n, lines, merge->to_tips, both, y);
    AddProduct(n, 2 * n, lines, merge->to_halo, both, values);
  }
  if (self->closure) AddProduct(n, n, lines, self->closure, y, values);
  PetscCall(PetscFree2(y, both));
  PetscCall(PetscLogFlops((8.0 * self->count + (self->closure ? 2 : 0)) * n * size));
  PetscFunctionReturn(PETSC_SUCCESS);
}
