#include "base/spelling.h"
#include "cli/conflicts.h"
#include "cli/sources.h"
#include "files.h"

#include <sys/stat.h>

#define ARGUMENTS(...)    ((char *[]){__VA_ARGS__, NULL})
#define STORE(path, text) ON_RANK_0(Store(path, text, strlen(text)))

static const char *environment[2];

static PetscErrorCode ReadAndCheck(FbSettings *settings, char *arguments[])
{
  int count = 0;

  PetscFunctionBeginUser;
  while (arguments[count]) count++;
  PetscCall(FbReadAll(settings, environment, count, arguments));
  PetscCall(FbRefuseContradictions(settings));
  PetscCall(FbRefuseBadOutputs(settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `expected` is the settings, as "-name[value]...", or "!" and the start of the refusal. */
static PetscErrorCode Gives(char *arguments[], const char expected[])
{
  static FbSettings settings;
  char              got[MESSAGE_SIZE + 1] = "!";

  PetscFunctionBeginUser;
  PetscCall(PetscPushErrorHandler(KeepMessage, got + 1));
  const PetscErrorCode error = ReadAndCheck(&settings, arguments);
  PetscCall(PetscPopErrorHandler());
  if (!error) *got = '\0';
  for (int i = 0; i < settings.count && !error; i++)
    (void)snprintf(got + strlen(got), sizeof got - strlen(got), "%s[%s]", settings.list[i].name,
                   settings.list[i].value ? settings.list[i].value : "");
  FbSettingsFree(&settings);
  PetscCheck(*expected == '!' ? FbStartsWith(got, expected) : !strcmp(got, expected), PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "got \"%s\", not \"%s\"", got, expected);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FilesGive(size_t count, const char *const cases[][2])
{
  PetscFunctionBeginUser;
  for (size_t i = 0; i < count; i++) {
    STORE("f", cases[i][0]);
    PetscCall(Gives(ARGUMENTS("-options_file", "f"), cases[i][1]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IgnorePersonalRcFile(void)
{
  PetscFunctionBeginUser;
  CHECK(!unsetenv("HOME"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Forms(void)
{
  static const char *const cases[][2] = {
      {"", ""},
      {"\t-FB_Degree = +04 # four\r\n--fb-free-value=2", "-fb_degree[4]-fb_free_value[2]"},
      {"\u2014fb_flux\u00A0\u20181 \u2212 x\u2019", "-fb_flux[1 - x]"},
      {"-fb_flux -x -y - 1 -snes_monitor -fb_source -u_0 * -a_b",
       "-fb_flux[-x -y - 1]-snes_monitor[]-fb_source[-u_0 * -a_b]"},
      {"-fb_flux 1 + \\\n  x \\\n -fb_monitor", "-fb_flux[1 + x]-fb_monitor[true]"},
      {"-fb_let_H -h\n-fb_flux=-eps_0", "-fb_let_h[-h]-fb_flux[-eps_0]"},
      {"-fb_elements 8 , 4\n-fb_study_schemes Coupled, COLLOCATION",
       "-fb_elements[8,4]-fb_study_schemes[coupled,collocation]"},
      {"-fb_sequence OFF\n-fb_homotopy\n-fb_check yes", "-fb_sequence[false]-fb_homotopy[always]-fb_check[true]"},
      {"-fb_report \"Run #1's.json\"", "-fb_report[Run #1's.json]"},
      {"-PC_TYPE LU\n-eps_target -1\n-eps_interval -inf, 0", "-pc_type[lu]-eps_target[-1]-eps_interval[-inf,0]"},
      {"-fb_degree 2\n-fb_flux 1\n-fb_degree 5", "-fb_flux[1]-fb_degree[5]"},
      {"alias -p -fb_degree\n-p 6\n-prefix_push fb_\n-flux 1 + x\n-prefix_pop\n-info",
       "-fb_degree[6]-fb_flux[1 + x]-info[]"},
      {"---\nfb:\n  Sides: Periodic\n  elements: [8, 4]\n  flux: -x\n",
       "-fb_elements[8,4]-fb_flux[-x]-fb_sides[periodic]"},
      {"---\n$$a: &x\n  rtol: 1\nksp:\n  <<: *x\n# $$: !include absent\n", "-ksp_rtol[1]"},
      {"-fb_domain annulus\n-fb_sides periodic\n-fb_study_resume false",
       "-fb_domain[annulus]-fb_sides[periodic]-fb_study_resume[false]"}};

  return FilesGive(PETSC_STATIC_ARRAY_LENGTH(cases), cases);
}

static PetscErrorCode Mistakes(void)
{
  static const char *const cases[][2] = {
      {"\n-fb_shceme coupled", "!f:2: -fb_shceme: there is no such option; did you mean -fb_scheme?"},
      {"-fb_accuracy 1", "!f:1: -fb_accuracy: there is no such option; -help lists them all"},
      {"-fb_gravity 1", "!f:1: -fb_gravity: there is no such option; did you mean -fb_wave_gravity?"},
      {"-let_a 1", "!f:1: -let_a: there is no such option; did you mean -fb_let_a?"},
      {"-degree 3", "!f:1: -degree: there is no such option; did you mean -fb_degree?"},
      {"-fv_flux 3", "!f:1: -fv_flux: there is no such option; did you mean -fb_flux?"},
      {"fb_flux 1", "!f:1: 'fb_flux' is a stray word"},
      {"-fb_degree\n3", "!f:1: -fb_degree: the value is missing"},
      {"-fb_flux -snes_monitor", "!f:1: -fb_flux: the value is missing"},
      {"-fb_flux ''", "!f:1: -fb_flux: the value is missing"},
      {"-fb_flux \"1 + x\n", "!f:1: the quotation \"1 + x is not closed"},
      {"-fb_elements 8 4", "!f:1: -fb_elements: '4' is surplus"},
      {"-fb_elements 8,4,2,1", "!f:1: -fb_elements: '8,4,2,1' has too many"},
      {"-fb_elements 8,", "!f:1: -fb_elements: '' is not an integer"},
      {"-fb_degree 2.5", "!f:1: -fb_degree: '2.5' is not an integer"},
      {"-fb_degree 9", "!f:1: -fb_degree: '9' is out of range"},
      {"-fb_spectrum 18446744073709551617", "!f:1: -fb_spectrum: '18446744073709551617' is out of range"},
      {"-fb_study_degrees 2,3,02", "!f:1: -fb_study_degrees: 2 is listed twice"},
      {"-fb_sides period", "!f:1: -fb_sides: 'period' is not a choice"},
      {"-fb_monitor maybe", "!f:1: -fb_monitor: 'maybe' is neither"},
      {"-fb_let_2a 1", "!f:1: -fb_let_2a: '2a' cannot be a name"},
      {"-fb_let_u_0 1\n-fb_flux 2 -u_0", "!f:2: -u_0: this looks like a term"},
      {"-ksp_rtol", "!f:1: -ksp_rtol: the value is missing"},
      {"-ksp_rtol nan", "!f:1: -ksp_rtol: 'nan' is not a number"},
      {"-snes_max_it 99999999999999999999", "!f:1: -snes_max_it: '99999999999999999999' is too large"},
      {"-prefix_pop", "!f:1: -prefix_pop:"},
      {"-options_file f", "!f:1: -options_file: more than"},
      {"\n-options_file absent", "!f:2: -options_file: cannot read 'absent'"},
      {"---\nfb:\n  flux: 1\n  degree: 12\n", "!f:4: -fb_degree: '12' is out of range"},
      {"---\na: &x\n  b: 1\n\n  <<: *x\n", "!f:2: this mapping merges itself"},
      {"---\n$$: !include f # again\n", "!f:2: !include: more than"},
      {"-options_file ${open", "!f:1: -options_file: '${open' is too long, or has"},
      {"---\n- 1\n", "!f: this is not YAML"}};

  return FilesGive(PETSC_STATIC_ARRAY_LENGTH(cases), cases);
}

static PetscErrorCode Contradictions(void)
{
  static const char *const cases[][2] = {
      {"-fb_fixed_curve 0\n-fb_fixed_curve_file b", "!f:2: -fb_fixed_curve_file: -fb_fixed_curve gives the same"},
      {"-fb_domain annulus\n-fb_length 2", "!f:2: -fb_length: it contradicts -fb_domain annulus"},
      {"-fb_domain annulus\n-fb_sides neumann", "!f:2: -fb_sides: neumann contradicts"},
      {"-fb_wave_depth 2", "!f:1: -fb_wave_depth: it needs -fb_wave_height"},
      {"-fb_wave_height 1\n-fb_exact_curve 1", "!f:2: -fb_exact_curve: it contradicts -fb_wave_height"},
      {"-fb_wave_height 1\n-fb_jacobian approximate", "!f:2: -fb_jacobian: approximate contradicts"},
      {"-fb_continue_steps 3", "!f:1: -fb_continue_steps: it needs -fb_continue;"},
      {"-fb_continue a\n-fb_let_a 1", "!f:1: -fb_continue: it needs -fb_continue_to"},
      {"-fb_continue A\n-fb_continue_to 1", "!f:1: -fb_continue: it needs -fb_let_A"},
      {"-fb_study_degrees 2 -fb_continue a -fb_continue_to 1", "!f:1: -fb_study_degrees: it contradicts -fb_continue"},
      {"-fb_view_modes m.csv", "!f:1: -fb_view_modes: it needs -fb_spectrum"},
      {"-fb_study_resume", "!f:1: -fb_study_resume: it needs -fb_report"},
      {"-fb_report out\n-fb_save ./out", "!-fb_report: 'out' is also the file of -fb_save"},
      {"-fb_report out\n-log_view :out", "!-log_view: 'out' is also the file of -fb_report"},
      {"-fb_view_curve b\n-fb_initial_curve_file b", "!-fb_view_curve: 'b' is also the file of -fb_initial"},
      {"-fb_report ./f", "!-fb_report: './f' is also the file of -options_file"},
      {"-snes_view :absent/out", "!-snes_view: cannot write 'absent/out'"},
      {"-fb_save s\n-fb_load s", "-fb_save[s]-fb_load[s]"},
      {"-fb_report /dev/null\n-fb_view_curve /dev/null", "-fb_report[/dev/null]-fb_view_curve[/dev/null]"}};

  return FilesGive(PETSC_STATIC_ARRAY_LENGTH(cases), cases);
}

static PetscErrorCode CommandLine(void)
{
  PetscFunctionBeginUser;
  PetscCall(Gives(ARGUMENTS("-fb_flux", "-sin(x)", "-fb_source", "-x"), "-fb_flux[-sin(x)]-fb_source[-x]"));
  PetscCall(Gives(ARGUMENTS("-fb_flux", "1", "+", "x*y", "-info"), "-fb_flux[1 + x*y]-info[]"));
  PetscCall(Gives(ARGUMENTS("\u2013fb_flux", "\u201C1", "\u2212", "x\u201D"), "-fb_flux[1 - x]"));
  PetscCall(Gives(ARGUMENTS("-fb_report=a\u2013b", "-fb_degree", "=", "2\r"), "-fb_report[a\u2013b]-fb_degree[2]"));
  PetscCall(Gives(ARGUMENTS("case.opts"), "!'case.opts' is a stray word"));
  PetscCall(Gives(ARGUMENTS("-options_file"), "!-options_file: the value is missing"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Precedence(void)
{
  PetscFunctionBeginUser;
  ON_RANK_0(!mkdir("sub", 0777) || !access("sub", W_OK));
  STORE("petscrc", "-a rc\n-b rc\n-c rc\n-d rc\n-e rc\n-f rc");
  STORE("sub/outer", "-e outer\n-options_file inner.YAML\n-fb_initial_curve 1\n-fb_fixed_curve_file outer");
  STORE("sub/inner.YAML", "$$: !include sub/base\nf: inner");
  STORE("sub/base", "d: inner");
  environment[0] = "-b environment -c environment";
  environment[1] = "c: yaml";
  const PetscErrorCode error =
      Gives(ARGUMENTS("-d", "early", "-options_file", "sub/outer", "-f", "late", "-fb_initial_curve_file", "g"),
            "-a[rc]-b[environment]-c[yaml]-e[outer]-d[inner]-fb_fixed_curve_file[sub/outer]-f[late]"
            "-fb_initial_curve_file[g]");
  environment[0] = environment[1] = NULL;
  const PetscErrorCode skipping   = Gives(ARGUMENTS("-skip_petscrc"), "-skip_petscrc[]");
  ON_RANK_0(!unlink("petscrc"));
  PetscCall(error);
  PetscCall(skipping);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TooManyOptions(void)
{
  char text[20 * FB_MAX_SETTINGS] = "";

  PetscFunctionBeginUser;
  for (int i = 0; i <= FB_MAX_SETTINGS; i++) (void)snprintf(text + strlen(text), 20, "-fb_let_a%d 1\n", i);
  STORE("f", text);
  PetscCall(Gives(ARGUMENTS("-options_file", "f"), "!f:451: -fb_let_a450: there can be at most"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(IgnorePersonalRcFile, Forms, Mistakes, Contradictions, CommandLine, Precedence, TooManyOptions)
