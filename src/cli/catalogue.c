#include "cli/catalogue.h"

#include "base/spelling.h"

enum { MANY = 1000000000, MAX_LIST = 64 };

/* clang-format off */
#define FORMULA(argument)           argument, FB_KIND_FORMULA
#define INTEGER(argument, from, to) argument, FB_KIND_INTEGER, .least = (from), .greatest = (to)
#define CHOICE(choices)             choices, FB_KIND_CHOICE
#define FLAG                        "", FB_KIND_FLAG, .bare = "true"
#define INPUT(argument)             argument, FB_KIND_INPUT
#define OUTPUT(argument)            argument, FB_KIND_OUTPUT
#define OPTION(option, value, initial, text, ...) \
  {.fallback = (initial), .help = (text), .name = "-fb_" option, value, __VA_ARGS__}
#define SCHEMES "coupled|decoupled|collocation"

const FbOption FbCatalogue[] = {
  OPTION("domain", CHOICE("strip|annulus"), "strip", "Curves are heights y(x), or radii r(theta)", .heading = "Problem"),
  OPTION("length", FORMULA("L"), "1", "The strip is 0 <= x <= L", ),
  OPTION("sides", CHOICE("dirichlet|periodic|neumann"), "dirichlet", "Pinned ends, periodic, or no flux with sliding ends", ),
  OPTION("source", FORMULA("F"), "0", "f, in x, y and u", ),
  OPTION("flux", FORMULA("F"), NULL, "g; required unless it is derived from an exact solution", ),
  OPTION("free_value", FORMULA("F"), "1", "h, the value of u on the free curve", ),
  OPTION("fixed_value", FORMULA("F"), "0", "u on the fixed curve and on Dirichlet sides", ),
  OPTION("fixed_curve", FORMULA("F"), "0 on a strip", "The bed, or the fixed ring", ),
  OPTION("fixed_curve_file", INPUT("FILE.csv"), NULL, "The fixed curve as a table of points", ),
  OPTION("initial_curve", FORMULA("F"), "1 on a strip", "The first guess of the free curve", ),
  OPTION("initial_curve_file", INPUT("FILE.csv"), NULL, "The first guess as a table of points", ),
  OPTION("exact_solution", FORMULA("F"), NULL, "u, for the error norms", ),
  OPTION("exact_curve", FORMULA("F"), NULL, "The free curve; with u, it gives the data that are not stated", ),
  OPTION("let_NAME", FORMULA("F"), NULL, "Defines NAME for other formulas", ),

  OPTION("scheme", CHOICE(SCHEMES), "coupled", "Galerkin, coupled or decoupled, or collocation", .heading = "Discretisation"),
  OPTION("degree", INTEGER("P", 2, 8), "3", "The degree of the splines, 2 to 8", ),
  OPTION("elements", INTEGER("N|NX,NY", 1, MANY), "32", "Elements along and across the free curve", .items = 2),
  OPTION("knots_along", FORMULA("F"), "t", "Breakpoints F(k/NX), with F increasing from t = 0 to 1", ),
  OPTION("knots_across", FORMULA("F"), "t", "Breakpoints F(k/NY), from the fixed to the free curve", ),
  OPTION("update", CHOICE("vertical|normal"), "vertical", "How the curve moves; on an annulus, vertical is radial", ),
  OPTION("collocation_points", CHOICE("csp|greville"), "csp", "Clustered superconvergent or Greville points inside", ),
  OPTION("collocation_boundary_points", CHOICE("csp|greville"), "greville", "The points on the free curve", ),

  OPTION("jacobian", CHOICE("approximate|exact"), "exact", "The quasi-Newton iteration, or Newton's", .heading = "Solver"),
  OPTION("homotopy", CHOICE("auto|always|never"), "auto", "When to approach the problem in steps; alone, always", .bare = "always"),
  OPTION("homotopy_steps", INTEGER("N", 1, MANY), "8", "The steps of the homotopy", ),
  OPTION("sequence", FLAG, "true", "Start from solutions on coarser meshes", ),
  OPTION("sequence_coarsest", INTEGER("N", 1, MANY), "16", "The elements of the coarsest of those meshes", ),

  OPTION("check", FLAG, NULL, "Validate the problem and print its size, without solving", .heading = "Output"),
  OPTION("monitor", FLAG, NULL, "Print a line per iteration", ),
  OPTION("report", OUTPUT("FILE.json"), NULL, "The results, and the options in force", ),
  OPTION("view_curve", OUTPUT("FILE.csv"), NULL, "The free curve", ),
  OPTION("view_iterates", OUTPUT("FILE.csv"), NULL, "The free curve at every iteration", ),
  OPTION("view_points", OUTPUT("FILE.csv"), NULL, "The collocation or Gauss points", ),
  OPTION("view_solution", OUTPUT("FILE.vts"), NULL, "u and its gradient, for ParaView", ),
  OPTION("view_samples", INTEGER("N", 1, 1000), "automatic", "Samples per element in curves and .vts files", ),
  OPTION("save", OUTPUT("FILE"), NULL, "Write the state", ),
  OPTION("load", INPUT("FILE"), NULL, "Start from a saved state", ),

  OPTION("study_elements", INTEGER("NX,...", 1, MANY), NULL, "Meshes; NY keeps its ratio to NX from -fb_elements", .items = MAX_LIST,
         .heading = "Studies: one run for each combination"),
  OPTION("study_degrees", INTEGER("P,...", 2, 8), NULL, "Degrees", .items = MAX_LIST),
  OPTION("study_schemes", CHOICE(SCHEMES), NULL, "Schemes, separated by commas", .items = MAX_LIST),
  OPTION("study_table", OUTPUT("FILE.csv"), NULL, "The table of the study", ),
  OPTION("study_resume", FLAG, NULL, "Keep the runs that the file of -fb_report already has", ),

  OPTION("spectrum", INTEGER("K", 1, MANY), NULL, "The K lowest eigenvalues at the solution", .heading = "Spectrum and continuation"),
  OPTION("view_modes", OUTPUT("FILE.csv"), NULL, "Their eigenvectors, as curves", ),
  OPTION("continue", "NAME", NULL, "Follow the solution as -fb_let_NAME changes", .kind = FB_KIND_NAME),
  OPTION("continue_to", FORMULA("VALUE"), NULL, "The value to move toward", ),
  OPTION("continue_step", FORMULA("S"), "0.05", "The first step, in scaled arclength", ),
  OPTION("continue_steps", INTEGER("N", 1, MANY), "200", "Stop after N steps", ),
  OPTION("continue_events", INTEGER("N", 1, MANY), NULL, "Stop at the Nth fold or branch point", ),
  OPTION("continue_switch", INTEGER("N", 1, MANY), NULL, "Leave along the new branch at the Nth branch point", ),
  OPTION("continue_side", CHOICE("1|-1"), "1", "Which half of the new branch to take", ),

  OPTION("wave_height", FORMULA("H"), NULL, "Solve for a wave of this height and wavelength -fb_length", .heading = "Steady waves"),
  OPTION("wave_depth", FORMULA("D"), "1", "The mean depth", ),
  OPTION("wave_gravity", FORMULA("G"), "1", "Gravity", ),
  OPTION("wave_vorticity", FORMULA("F"), "0", "The vorticity, in u", ),
  {.name = NULL}};
/* clang-format on */

const FbOption *FbCatalogueFind(const char name[])
{
  if (FbStartsWith(name, FB_LET)) name = FB_LET "NAME";
  for (const FbOption *option = FbCatalogue; option->name; option++)
    if (!strcmp(name, option->name)) return option;
  return NULL;
}

const FbOption *FbCatalogueSuggest(const char stem[])
{
  const FbOption *close = NULL, *longer = NULL;
  FbGuess         guess   = FbGuessBegin(stem);
  int             longers = 0;

  for (const FbOption *option = FbCatalogue; option->name; option++) {
    const char *own  = option->name + strlen("-fb_");
    const int   best = guess.distance;

    FbGuessConsider(&guess, own);
    if (guess.distance < best) close = option;
    if (strlen(own) > strlen(stem) && FbEndsWith(own, stem) && own[strlen(own) - strlen(stem) - 1] == '_')
      longer = option, longers++;
  }
  return close ? close : longers == 1 ? longer : NULL;
}
