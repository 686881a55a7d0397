/* Programs: a private copy of some expressions, and a schedule for each choice of uniform variables met so far. */
#include "formula/execute.h"

#include <limits.h>

_Static_assert(sizeof(PetscReal) == sizeof(double), "formulas are evaluated in double precision");

struct FbProgramData {
  FbFormulas       graph;
  int              size; /* of the graph, before schedules added to it */
  int              count;
  FbExpr          *outputs;
  uint64_t         inputs; /* the bits of those that occur */
  const PetscReal *parameters;
  int              parameter_count;
  int              schedule_count;
  struct {
    unsigned    varying;
    FbSchedule *schedule;
  } * schedules;
};

static FbExpr Copy(FbFormulas set, FbExpr expr, const FbExpr operands[], void *context)
{
  FbFormulas    graph = context;
  const FbNode *node  = &set->nodes[expr];
  const FbExpr  power = node->op == FB_OP_POW ? FbGraphExpandPower(graph, operands[0], operands[1]) : FB_NONE;

  if (node->op == FB_OP_INPUT) return expr;
  if (node->op == FB_OP_CONSTANT) return FbGraphConstant(graph, node->value);
  return power != FB_NONE ? power : FbGraphApply(graph, node->op, operands);
}

PetscErrorCode FbProgramCreate(FbFormulas set, PetscInt count, const FbExpr outputs[], FbProgram *program)
{
  FbProgram self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  PetscCall(PetscMalloc1(count, &self->outputs));
  PetscCall(FbFormulasCreate(0, NULL, NULL, &self->graph));
  self->graph->regions = set->regions;
  self->graph->limit   = INT_MAX / 2; /* the limit on the set bounds this graph too */
  FbGraphMap(set, count, outputs, Copy, self->graph, self->outputs);
  PetscCall(FbGraphCheck(self->graph, NULL));
  for (PetscInt k = 0; k < count; k++) self->inputs |= set->nodes[outputs[k]].contains;
  self->size            = self->graph->count;
  self->count           = (int)count;
  self->parameters      = set->parameters;
  self->parameter_count = set->parameter_count;
  *program              = self;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProgramDestroy(FbProgram *program)
{
  PetscFunctionBeginUser;
  if (!*program) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < (*program)->schedule_count; k++) PetscCall(FbScheduleDestroy(&(*program)->schedules[k].schedule));
  PetscCall(PetscFree((*program)->schedules));
  PetscCall(FbFormulasDestroy(&(*program)->graph));
  PetscCall(PetscFree((*program)->outputs));
  PetscCall(PetscFree(*program));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compile(FbProgram program, unsigned varying, FbSchedule **schedule)
{
  FbExpr *fused;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(program->count, &fused));
  PetscCall(FbGraphFuse(program->graph, program->size, varying, program->count, program->outputs, fused));
  PetscCall(FbScheduleCreate(program->graph, varying | FB_HAS_SPREAD, program->count, fused, schedule));
  PetscCall(PetscFree(fused));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetSchedule(FbProgram program, unsigned varying, FbSchedule **schedule)
{
  int k = 0;

  PetscFunctionBeginUser;
  while (k < program->schedule_count && program->schedules[k].varying != varying) k++;
  if (k == program->schedule_count) {
    PetscCall(PetscRealloc((size_t)(k + 1) * sizeof *program->schedules, &program->schedules));
    PetscCall(Compile(program, varying, &program->schedules[k].schedule));
    program->schedules[program->schedule_count++].varying = varying;
  }
  *schedule = program->schedules[k].schedule;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadNumbers(FbProgram program, const FbPoints *points, double inputs[])
{
  const PetscReal *parameters = points->parameters ? points->parameters : program->parameters;

  PetscFunctionBeginUser;
  for (int v = 0; v < FB_VAR_COUNT; v++) {
    if (!(program->inputs & FB_VAR_BIT(v))) continue;
    PetscCheck(points->values[v], PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "the points lack variable %d", v);
    inputs[v] = points->values[v][0];
  }
  for (int i = 0; i < program->parameter_count; i++)
    if (program->inputs >> (FB_VAR_COUNT + i) & 1) inputs[FB_VAR_COUNT + i] = parameters[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProgramRun(FbProgram program, const FbPoints *points, PetscReal *const results[])
{
  const unsigned varying  = program->inputs & ~points->uniform & FB_HAS_VARIABLE;
  FbSchedule    *schedule = NULL;

  PetscFunctionBeginUser;
  if (!points->count || !program->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetSchedule(program, varying, &schedule));
  PetscCall(LoadNumbers(program, points, schedule->numbers + FB_FIRST_INPUT));
  FbScheduleRunNumbers(schedule);
  for (PetscInt start = 0, count; start < points->count; start += count) {
    count = PetscMin(points->count - start, schedule->width);
    for (int v = 0; v < FB_VAR_COUNT; v++)
      if (varying & FB_VAR_BIT(v)) schedule->arrays[v] = (double *)points->values[v] + start; /* only read */
    for (int k = 0; k < program->count; k++) schedule->arrays[FB_VAR_COUNT + k] = results[k] + start;
    FbScheduleRunArrays(schedule, (int)count);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbExprValue(FbFormulas set, FbExpr expr, const PetscReal parameters[], PetscReal *value)
{
  const FbPoints point   = {.count = 1, .parameters = parameters};
  FbProgram      program = NULL;

  PetscFunctionBeginUser;
  PetscCheck(!FbExprVariables(set, expr), PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG, "the expression has variables");
  PetscCall(FbProgramCreate(set, 1, &expr, &program));
  PetscCall(FbProgramRun(program, &point, &value));
  PetscCall(FbProgramDestroy(&program));
  PetscFunctionReturn(PETSC_SUCCESS);
}
