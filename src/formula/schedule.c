/* From a graph to a list of steps, with as few registers as the order of the nodes allows. */
#include "formula/schedule.h"

#include <stdint.h>

/* In doubles: a cache line, the part of the first-level cache that registers may fill, and the bounds on a register. */
enum { LINE = 8, CACHE = 3072, MIN_WIDTH = 64, MAX_WIDTH = 512 };

typedef struct {
  FbFormulas set;
  uint64_t   varying;
  int       *uses;  /* by node: how many readers are yet to be scheduled */
  int       *place; /* by node: in the numbers or the arrays, or FB_NONE */
  int       *idle;  /* a stack of the registers that are free again */
  int        idle_count, number_count, array_count, first_register;
} Planner;

/* Returns the number of nodes that the outputs need. */
static int CountUses(Planner *planner, int count, const FbExpr outputs[])
{
  int needed = 0;

  for (int k = 0; k < count; k++) planner->uses[outputs[k]]++;
  for (FbExpr e = planner->set->count - 1; e >= 0; e--) {
    if (!planner->uses[e]) continue;
    for (int i = 0; i < FB_MAX_OPERANDS; i++) planner->uses[planner->set->nodes[e].operand[i]]++;
    needed++;
  }
  return needed;
}

/* Inputs have fixed places, and an output is computed where the caller wants it. */
static void PlaceEnds(Planner *planner, int count, const FbExpr outputs[])
{
  planner->number_count = FB_FIRST_INPUT + FB_INPUT_COUNT;
  planner->array_count = planner->first_register = FB_VAR_COUNT + count;
  for (FbExpr e = 0; e < planner->set->count; e++) planner->place[e] = e < planner->number_count ? e : FB_NONE;
  for (int v = 0; v < FB_VAR_COUNT; v++)
    if (planner->varying & FB_VAR_BIT(v)) planner->place[FB_FIRST_INPUT + v] = v;
  for (int k = 0; k < count; k++)
    if (planner->place[outputs[k]] == FB_NONE) planner->place[outputs[k]] = FB_VAR_COUNT + k;
}

/* A step reads each point before it writes it, so its result may take the register of an operand. */
static FbStep PlanStep(Planner *planner, FbExpr expr)
{
  const FbNode *nodes = planner->set->nodes;
  FbStep        step  = {.op = nodes[expr].op};
  int          *place = &planner->place[expr];

  for (int i = 0; i < FB_MAX_OPERANDS; i++) {
    const FbExpr operand = nodes[expr].operand[i];

    step.operand[i] = planner->place[operand];
    if (!(nodes[operand].contains & planner->varying)) continue;
    step.factors[i / 3]++;
    if (!--planner->uses[operand] && step.operand[i] >= planner->first_register)
      planner->idle[planner->idle_count++] = step.operand[i];
  }
  if (!(nodes[expr].contains & planner->varying)) *place = planner->number_count++;
  else if (*place == FB_NONE)
    *place = planner->idle_count ? planner->idle[--planner->idle_count] : planner->array_count++;
  step.result = *place;
  return step;
}

static void PlanSteps(Planner *planner, int count, const FbExpr outputs[], FbSchedule *schedule)
{
  schedule->numbers[FB_ONE] = 1;
  for (FbExpr e = FB_FIRST_INPUT + FB_INPUT_COUNT; e < planner->set->count; e++) {
    const FbNode *node = &planner->set->nodes[e];
    FbStep        step;

    if (!planner->uses[e]) continue;
    step = PlanStep(planner, e);
    if (node->op == FB_OP_CONSTANT) schedule->numbers[step.result] = node->value;
    else if (node->contains & planner->varying) schedule->array_steps[schedule->array_step_count++] = step;
    else schedule->number_steps[schedule->number_step_count++] = step;
  }
  for (int k = 0; k < count; k++) { /* an output may be a variable, or the same as an earlier one */
    const FbStep copy = {.op = FB_OP_COPY, .result = FB_VAR_COUNT + k, .operand = {planner->place[outputs[k]]}};

    if (copy.result != copy.operand[0]) schedule->array_steps[schedule->array_step_count++] = copy;
  }
}

/* Registers start on cache lines, with a spare line each so that they do not all compete for the same cache sets. */
static PetscErrorCode AllocateRegisters(const Planner *planner, FbSchedule *schedule)
{
  const int count = planner->array_count - planner->first_register;
  size_t    stride, shift;

  PetscFunctionBeginUser;
  schedule->width = PetscClipInterval(CACHE / PetscMax(count, 1) / LINE * LINE, MIN_WIDTH, MAX_WIDTH);
  stride          = (size_t)schedule->width + LINE;
  PetscCall(PetscCalloc2(planner->array_count, &schedule->arrays, (size_t)count * stride + LINE, &schedule->storage));
  shift = LINE - (uintptr_t)schedule->storage / sizeof(double) % LINE;
  for (int i = 0; i < count; i++)
    schedule->arrays[planner->first_register + i] = schedule->storage + shift + (size_t)i * stride;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbScheduleCreate(FbFormulas set, uint64_t varying, int count, const FbExpr fused[],
                                FbSchedule **schedule)
{
  Planner planner = {.set = set, .varying = varying};
  int     needed;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc3(set->count, &planner.uses, set->count, &planner.place, set->count, &planner.idle));
  needed = CountUses(&planner, count, fused);
  PlaceEnds(&planner, count, fused);
  PetscCall(PetscNew(schedule));
  PetscCall(PetscCalloc3(needed, &(*schedule)->number_steps, needed + count, &(*schedule)->array_steps,
                         planner.number_count + needed, &(*schedule)->numbers));
  (*schedule)->regions = set->regions;
  PlanSteps(&planner, count, fused, *schedule);
  PetscCall(AllocateRegisters(&planner, *schedule));
  PetscCall(PetscFree3(planner.uses, planner.place, planner.idle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbScheduleDestroy(FbSchedule **schedule)
{
  PetscFunctionBeginUser;
  if (!*schedule) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree3((*schedule)->number_steps, (*schedule)->array_steps, (*schedule)->numbers));
  PetscCall(PetscFree2((*schedule)->arrays, (*schedule)->storage));
  PetscCall(PetscFree(*schedule));
  PetscFunctionReturn(PETSC_SUCCESS);
}
