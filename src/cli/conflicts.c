#include "cli/conflicts.h"

#include "base/output.h"
#include "cli/catalogue.h"

#include <sys/stat.h>

typedef enum { NEEDS, EXCLUDES } Relation;

/* A pattern is a name, "-name value", "-name !value" for any other value, or "-prefix*". */
static const struct {
  const char *subject;
  Relation    relation;
  const char *object, *advice;
} rules[] = {{"-fb_length", EXCLUDES, "-fb_domain annulus", "an annulus has no length, so remove one of them"},
             {"-fb_sides !periodic", EXCLUDES, "-fb_domain annulus", "an annulus has no sides, so remove one of them"},
             {"-fb_wave_*", NEEDS, "-fb_wave_height", "give the height, or remove this option"},
             {"-fb_domain annulus", EXCLUDES, "-fb_wave_height", "waves are on a strip, so remove one of them"},
             {"-fb_sides dirichlet", EXCLUDES, "-fb_wave_height", "a wave has no pinned ends, so remove one of them"},
             {"-fb_source", EXCLUDES, "-fb_wave_height", "give a wave's source with -fb_wave_vorticity"},
             {"-fb_flux", EXCLUDES, "-fb_wave_height", "a wave sets its own data, so remove one of them"},
             {"-fb_free_value", EXCLUDES, "-fb_wave_height", "a wave sets its own data, so remove one of them"},
             {"-fb_fixed_*", EXCLUDES, "-fb_wave_height", "a wave sets its own data, so remove one of them"},
             {"-fb_initial_*", EXCLUDES, "-fb_wave_height", "a wave needs no first guess, so remove one of them"},
             {"-fb_exact_*", EXCLUDES, "-fb_wave_height", "a wave sets its own data, so remove one of them"},
             {"-fb_continue", EXCLUDES, "-fb_wave_height", "a wave already reports its branch, so remove one of them"},
             {"-fb_jacobian approximate", EXCLUDES, "-fb_wave_height", "use -fb_jacobian exact"},
             {"-fb_update normal", EXCLUDES, "-fb_wave_height", "a wave's surface moves vertically, so remove it"},
             {"-fb_continue_*", NEEDS, "-fb_continue", "name the parameter to follow, or remove this option"},
             {"-fb_continue", NEEDS, "-fb_continue_to", "give the value to move toward"},
             {"-fb_continue_side", NEEDS, "-fb_continue_switch", "say at which branch point to leave"},
             {"-fb_study_*", EXCLUDES, "-fb_continue", "run the study and the continuation separately"},
             {"-fb_jacobian approximate", EXCLUDES, "-fb_continue", "use -fb_jacobian exact"},
             {"-fb_fixed_curve_joins", NEEDS, "-fb_fixed_curve_file", "name the table, or remove this option"},
             {"-fb_fixed_curve_layer", NEEDS, "-fb_fixed_curve_file", "name the drawing, or remove this option"},
             {"-fb_initial_curve_joins", NEEDS, "-fb_initial_curve_file", "name the table, or remove this option"},
             {"-fb_initial_curve_layer", NEEDS, "-fb_initial_curve_file", "name the drawing, or remove this option"},
             {"-fb_free_side", NEEDS, "-fb_domain annulus", "a strip's free curve lies above its bed"},
             {"-fb_free_side", EXCLUDES, "-fb_initial_*", "the first guess settles the side, so remove one of them"},
             {"-fb_max_unknowns", NEEDS, "-fb_tolerance", "give the tolerance, or remove this option"},
             {"-fb_study_elements", EXCLUDES, "-fb_tolerance", "a tolerance chooses the mesh, so remove one of them"},
             {"-fb_probe", NEEDS, "-fb_view_probes", "name the file for the values at those points"},
             {"-fb_view_probes", NEEDS, "-fb_probe", "name the file that lists the points"},
             {"-fb_view_modes", NEEDS, "-fb_spectrum", "say how many modes to find"},
             {"-fb_study_resume", NEEDS, "-fb_report", "name the report that holds the finished runs"}};

static PetscBool Matches(const FbSetting *setting, const char pattern[])
{
  const size_t       length = strcspn(pattern, " *");
  const char        *value  = pattern + length + 1;
  const FbOptionKind kind   = FbKindOf(setting->name);

  if (!kind || strncmp(setting->name, pattern, length) != 0) return PETSC_FALSE;
  if (kind == FB_OPTION_FLAG && !strcmp(setting->value, "false")) return PETSC_FALSE;
  if (pattern[length] == '*') return PETSC_TRUE;
  if (setting->name[length]) return PETSC_FALSE;
  if (!pattern[length]) return PETSC_TRUE;
  return (PetscBool)(*value == '!' ? strcmp(setting->value, value + 1) != 0 : !strcmp(setting->value, value));
}

static const FbSetting *Match(const FbSettings *settings, const char pattern[])
{
  for (int i = 0; i < settings->count; i++)
    if (Matches(&settings->list[i], pattern)) return &settings->list[i];
  return NULL;
}

PetscErrorCode FbRefuseContradictions(FbSettings *settings)
{
  PetscFunctionBeginUser;
  for (size_t r = 0; r < PETSC_STATIC_ARRAY_LENGTH(rules); r++) {
    const FbSetting *subject = Match(settings, rules[r].subject);
    const int        valued  = strchr(rules[r].subject, ' ') != NULL;

    if (subject && (Match(settings, rules[r].object) ? EXCLUDES : NEEDS) == rules[r].relation)
      PetscCall(FbRefuse(subject->origin, "%s: %s %s %s; %s", subject->name, valued ? subject->value : "it",
                         rules[r].relation == NEEDS ? "needs" : "contradicts", rules[r].object, rules[r].advice));
  }
  for (int i = 0; i < settings->count; i++) {
    const FbSetting *setting  = &settings->list[i];
    const int        followed = !strcmp(setting->name, "-fb_continue");
    char            *definition;

    PetscCall(FbSettingsJoin(settings, FB_LET, followed ? setting->value : setting->name + 1, &definition));
    if (followed && !FbSettingsFind(settings, definition))
      PetscCall(FbRefuse(setting->origin, "-fb_continue: it needs %s; give the parameter's first value", definition));
    if (!followed && FbSettingsFind(settings, definition))
      PetscCall(FbRefuse(setting->origin,
                         "%s: this looks like a term of a formula, read as an option; put the formula in quotes",
                         setting->name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A file that exists, or else a name in a folder. */
typedef struct {
  PetscBool   known;
  dev_t       device;
  ino_t       inode;
  const char *name;
} Identity;

/* Devices and pipes, such as /dev/null, can be shared, and get no identity. */
static Identity Identify(const char path[])
{
  const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
  char        folder[PETSC_MAX_PATH_LEN];
  struct stat status;

  if (!stat(path, &status)) return (Identity){(PetscBool)S_ISREG(status.st_mode), status.st_dev, status.st_ino, ""};
  (void)snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path);
  if (stat(folder, &status)) return (Identity){PETSC_FALSE, 0, 0, ""};
  return (Identity){PETSC_TRUE, status.st_dev, status.st_ino, name};
}

static PetscErrorCode CheckDistinct(const FbSetting *output, const char path[], const char rival[], const char other[])
{
  PetscMPIInt rank;
  int         same = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (rank == 0) {
    const Identity a = Identify(path), b = Identify(other);

    same = a.known && b.known && a.device == b.device && a.inode == b.inode && !strcmp(a.name, b.name);
  }
  PetscCallMPI(MPI_Bcast(&same, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  if (same)
    PetscCall(FbRefuse(output->origin, "%s: '%s' is also the file of %s, and would replace it; choose another name",
                       output->name, path, rival));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The file that a setting writes, or NULL. A viewer of PETSc's is given as [type]:file[:format]. */
static PetscErrorCode WrittenPath(FbSettings *settings, const FbSetting *setting, const char *path[])
{
  const FbOptionKind kind  = FbKindOf(setting->name);
  const char        *value = setting->value;
  char              *file;

  PetscFunctionBeginUser;
  *path = kind == FB_OPTION_OUTPUT ? value : NULL;
  if (kind || !value || !(*value == ':' || FbStartsWith(value, "ascii:") || FbStartsWith(value, "binary:")))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSettingsJoin(settings, strchr(value, ':') + 1, "", &file));
  file[strcspn(file, ":")] = '\0';
  if (*file && !strchr(file, '$') && strcmp(file, "stdout") != 0 && strcmp(file, "stderr") != 0) *path = file;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRefuseBadOutputs(FbSettings *settings)
{
  PetscFunctionBeginUser;
  for (const FbSetting *output = settings->list; output < settings->list + settings->count; output++) {
    const char *path;

    PetscCall(WrittenPath(settings, output, &path));
    if (!path) continue;
    for (int i = 0; i < settings->file_count; i++)
      PetscCall(CheckDistinct(output, path, "-options_file", settings->files[i]));
    for (const FbSetting *other = settings->list; other < settings->list + settings->count; other++) {
      if (other == output || !FbIsPath(FbKindOf(other->name))) continue;
      if (strcmp(output->name, "-fb_save") != 0 || strcmp(other->name, "-fb_load") != 0)
        PetscCall(CheckDistinct(output, path, other->name, other->value));
    }
    PetscCall(FbOutputCheck(PETSC_COMM_WORLD, output->name, path));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
