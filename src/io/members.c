#include "io/members.h"

#include <stddef.h>

/* clang-format off */
#define NAMED(name, Struct, type, member) {name, offsetof(Struct, member), sizeof((Struct *)0)->member, FB_MEMBER_##type, PETSC_FALSE, PETSC_FALSE}
#define LATER(Struct, type, member) {#member, offsetof(Struct, member), sizeof((Struct *)0)->member, FB_MEMBER_##type, PETSC_TRUE, PETSC_FALSE}
#define SOLID(Struct, type, member) {#member, offsetof(Struct, member), sizeof((Struct *)0)->member, FB_MEMBER_##type, PETSC_TRUE, PETSC_TRUE}
/* clang-format on */
#define MEMBER(Struct, type, member) NAMED(#member, Struct, type, member)

const FbMember FbRunMembers[] = {MEMBER(FbRun, TEXT, scheme),
                                 MEMBER(FbRun, TEXT, jacobian),
                                 MEMBER(FbRun, INTEGER, degree),
                                 MEMBER(FbRun, MESH, elements),
                                 MEMBER(FbRun, INTEGER, unknowns),
                                 MEMBER(FbRun, INTEGER, ranks),
                                 MEMBER(FbRun, BOOL, converged),
                                 MEMBER(FbRun, TEXT, reason),
                                 MEMBER(FbRun, INTEGER, iterations),
                                 MEMBER(FbRun, INTEGER, linear_iterations),
                                 MEMBER(FbRun, INTEGER, homotopy_steps),
                                 MEMBER(FbRun, REAL, seconds),
                                 MEMBER(FbRun, REAL, surface_error),
                                 MEMBER(FbRun, REAL, dirichlet_error),
                                 MEMBER(FbRun, REAL, solution_error),
                                 MEMBER(FbRun, REAL, curve_min),
                                 MEMBER(FbRun, REAL, curve_max),
                                 MEMBER(FbRun, REAL, area),
                                 MEMBER(FbRun, REAL, surface_order),
                                 MEMBER(FbRun, REAL, solution_order),
                                 MEMBER(FbRun, REAL, surface_change),
                                 MEMBER(FbRun, REAL, surface_error_estimate),
                                 MEMBER(FbRun, REAL, surface_order_estimate),
                                 MEMBER(FbRun, TEXT, parameter),
                                 LATER(FbRun, REAL, error_estimate),
                                 LATER(FbRun, BOOL, resolved),
                                 LATER(FbRun, TEXT, doubt),
                                 LATER(FbRun, MESH, elements_asked),
                                 LATER(FbRun, REAL, volume),
                                 {0}};

const FbMember FbDischargeMembers[] = {LATER(FbDischarge, REAL, fixed),
                                       LATER(FbDischarge, REAL, free),
                                       LATER(FbDischarge, REAL, left),
                                       LATER(FbDischarge, REAL, right),
                                       SOLID(FbDischarge, REAL, front),
                                       SOLID(FbDischarge, REAL, back),
                                       {0}};

const FbMember FbWaveMembers[] = {MEMBER(FbWave, REAL, height),
                                  MEMBER(FbWave, REAL, flux),
                                  MEMBER(FbWave, REAL, head),
                                  MEMBER(FbWave, REAL, bed_speed),
                                  MEMBER(FbWave, REAL, crest),
                                  MEMBER(FbWave, REAL, trough),
                                  MEMBER(FbWave, REAL, error_estimate),
                                  LATER(FbWave, REAL, length),
                                  LATER(FbWave, REAL, period),
                                  LATER(FbWave, REAL, celerity),
                                  LATER(FbWave, REAL, kinetic_energy),
                                  LATER(FbWave, REAL, potential_energy),
                                  LATER(FbWave, REAL, mass),
                                  LATER(FbWave, SERIES, surface_modes),
                                  LATER(FbWave, SERIES, stream_modes),
                                  LATER(FbWave, REAL, modes_error),
                                  {0}};

const FbMember FbIterateMembers[] = {MEMBER(FbIterate, REAL, step),
                                     MEMBER(FbIterate, REAL, residual),
                                     MEMBER(FbIterate, REAL, dirichlet_error),
                                     MEMBER(FbIterate, REAL, surface_error),
                                     {0}};

const FbMember FbBranchPointMembers[] = {MEMBER(FbBranchPoint, REAL, parameter),
                                         MEMBER(FbBranchPoint, REAL, curve_min),
                                         MEMBER(FbBranchPoint, REAL, curve_max),
                                         MEMBER(FbBranchPoint, REAL, lowest_eigenvalue),
                                         MEMBER(FbBranchPoint, REAL, flux),
                                         MEMBER(FbBranchPoint, REAL, head),
                                         {0}};

const FbMember FbEventMembers[] = {MEMBER(FbEvent, EVENT_KIND, kind),
                                   MEMBER(FbEvent, INTEGER, multiplicity),
                                   NAMED("parameter", FbEvent, REAL, point.parameter),
                                   NAMED("curve_min", FbEvent, REAL, point.curve_min),
                                   NAMED("curve_max", FbEvent, REAL, point.curve_max),
                                   NAMED("lowest_eigenvalue", FbEvent, REAL, point.lowest_eigenvalue),
                                   NAMED("flux", FbEvent, REAL, point.flux),
                                   NAMED("head", FbEvent, REAL, point.head),
                                   {0}};

const char *const FbEventKindNames[2] = {[FB_EVENT_FOLD] = "fold", [FB_EVENT_BRANCH_POINT] = "branch_point"};
