#include "base/draft.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <sys/stat.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

enum { PATH_SIZE = PETSC_MAX_PATH_LEN, MAX_LINKS = 40, MAX_ATTEMPTS = 100 };

/* Gives the last part of `path` a new name, which may itself be a path. */
static int Rename(char path[PATH_SIZE], const char name[])
{
  const char  *slash  = strrchr(path, '/');
  const size_t folder = slash && *name != '/' ? (size_t)(slash - path) + 1 : 0, size = strlen(name) + 1;

  if (folder + size > PATH_SIZE) return ENAMETOOLONG;
  memcpy(path + folder, name, size);
  return 0;
}

/* Unlike realpath(), this also follows a link to a file that does not exist yet. */
static int FollowLinks(const char path[], char target[PATH_SIZE])
{
  *target     = '\0';
  int failure = *path ? Rename(target, path) : ENOENT;

  for (int hop = 0; !failure; hop++) {
    char          link[PATH_SIZE + 1];
    const ssize_t length = readlink(target, link, PATH_SIZE);

    if (length < 0) return errno == EINVAL || errno == ENOENT ? 0 : errno;
    link[length] = '\0';
    failure      = hop < MAX_LINKS ? Rename(target, link) : ELOOP;
  }
  return failure;
}

/* The descriptor of the standard output or error, if that is this file, or else -1. */
static int StandardDescriptor(const char path[])
{
  struct stat file, standard;

  if (stat(path, &file)) return -1;
  for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++)
    if (!fstat(descriptor, &standard) && standard.st_dev == file.st_dev && standard.st_ino == file.st_ino)
      return descriptor;
  return -1;
}

PetscBool FbPathIsStream(const char path[])
{
  static const char inherited[] = "/dev/fd/";
  struct stat       status;

  if (stat(path, &status) || S_ISDIR(status.st_mode)) return PETSC_FALSE;
  return (PetscBool)(!S_ISREG(status.st_mode) || StandardDescriptor(path) >= 0 ||
                     !strncmp(path, inherited, sizeof inherited - 1));
}

static int OpenStream(const char path[], FbDraft *draft)
{
  const int standard = StandardDescriptor(path);

  (void)fflush(stdout);
  draft->descriptor = standard >= 0 ? dup(standard) : open(path, O_WRONLY | O_APPEND | O_NOCTTY);
  return draft->descriptor < 0 ? errno : 0;
}

/* Process numbers repeat across the nodes that share a folder, and across containers. */
static unsigned long long RandomTag(void)
{
  unsigned long long tag;
  struct timespec    now = {0};

  if (!getentropy(&tag, sizeof tag)) return tag;
  (void)clock_gettime(CLOCK_REALTIME, &now);
  return (unsigned long long)getpid() << 40 ^ (unsigned long long)now.tv_sec << 30 ^ (unsigned long long)now.tv_nsec;
}

/* The FNV-1a hash of a target's own name, with which the names of its temporary files start. */
static unsigned TargetTag(const char target[])
{
  const char *slash = strrchr(target, '/');
  unsigned    hash  = 2166136261u;

  for (const char *at = slash ? slash + 1 : target; *at; at++) hash = (hash ^ (unsigned char)*at) * 16777619u;
  return hash;
}

void FbDraftSweep(const char path[])
{
  char target[PATH_SIZE], pattern[64];

  if (FbPathIsStream(path) || FollowLinks(path, target)) return;
  (void)snprintf(pattern, sizeof pattern, "freebound-%08x-*.partial", TargetTag(target));
  DIR *folder = Rename(target, ".") ? NULL : opendir(target);

  if (!folder) return;
  for (const struct dirent *entry; (entry = readdir(folder));)
    if (!fnmatch(pattern, entry->d_name, 0)) (void)unlinkat(dirfd(folder), entry->d_name, 0);
  (void)closedir(folder);
}

/* mkstemp() would not let the umask and the folder's access list decide the permissions of a new file. */
static int CreateBeside(const char neighbour[], mode_t mode, FbDraft *draft)
{
  int failure = EEXIST;

  for (int attempt = 0; attempt < MAX_ATTEMPTS && failure == EEXIST; attempt++) {
    char name[64];

    (void)snprintf(name, sizeof name, "freebound-%08x-%016llx.partial", TargetTag(neighbour), RandomTag());
    (void)snprintf(draft->temporary, PATH_SIZE, "%s", neighbour);
    if ((failure = Rename(draft->temporary, name))) break;
    draft->descriptor = open(draft->temporary, O_RDWR | O_CREAT | O_EXCL, mode);
    failure           = draft->descriptor < 0 ? errno : 0;
  }
  return failure;
}

int FbDraftOpen(const char path[], FbDraft *draft)
{
  char        target[PATH_SIZE];
  struct stat status;

  *draft = (FbDraft){.descriptor = -1};
  if (FbPathIsStream(path)) return OpenStream(path, draft);
  const int failure = FollowLinks(path, target);
  if (failure) return failure;
  memcpy(draft->target, target, strlen(target) + 1);
  if (stat(target, &status)) return errno == ENOENT ? CreateBeside(target, 0666, draft) : errno;
  if (S_ISDIR(status.st_mode)) return EISDIR;
  return access(target, W_OK) ? errno : CreateBeside(target, 0600, draft);
}

int FbDraftOpenScratch(FbDraft *draft)
{
  const char *folder = getenv("TMPDIR");
  char        neighbour[PATH_SIZE];

  *draft = (FbDraft){.descriptor = -1};
  (void)snprintf(neighbour, sizeof neighbour, "%s/", folder ? folder : "/tmp");
  return CreateBeside("", 0600, draft) ? CreateBeside(neighbour, 0600, draft) : 0;
}

int FbDraftTry(const char path[])
{
  FbDraft draft;

  if (FbPathIsStream(path)) return StandardDescriptor(path) < 0 && access(path, W_OK) ? errno : 0;
  const int failure = FbDraftOpen(path, &draft);
  if (!failure) FbDraftDiscard(&draft);
  return failure;
}

/* Copies the target's owner and mode where allowed: only root gives a file away, and some file systems have no
   modes. */
static void KeepPermissions(const FbDraft *draft)
{
  struct stat old;

  if (stat(draft->target, &old)) return;
  const int group_lost =
      fchown(draft->descriptor, old.st_uid, old.st_gid) && fchown(draft->descriptor, (uid_t)-1, old.st_gid);
  const mode_t unearned = S_IRWXG & ~((old.st_mode & S_IRWXO) << 3); /* the group's rights beyond those of others */
  (void)fchmod(draft->descriptor, old.st_mode & 0777 & ~(group_lost ? unearned : 0));
}

int FbDraftCommit(FbDraft *draft)
{
  if (!*draft->temporary) return close(draft->descriptor) ? errno : 0;
  KeepPermissions(draft);
  int failure = fsync(draft->descriptor) ? errno : 0;
  if (close(draft->descriptor) && !failure) failure = errno;
  if (!failure && rename(draft->temporary, draft->target)) failure = errno;
  if (failure) (void)unlink(draft->temporary);
  return failure;
}

void FbDraftDiscard(FbDraft *draft)
{
  (void)close(draft->descriptor);
  if (*draft->temporary) (void)unlink(draft->temporary);
}
