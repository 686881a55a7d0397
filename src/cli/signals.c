#include "cli/signals.h"

#include <signal.h>
#include <stdatomic.h>

static const int  numbers[] = {SIGTERM, SIGINT, SIGUSR1};
static atomic_int asked, interrupted; /* any thread may run the handler */

static void Note(int number)
{
  asked = 1;
  if (number != SIGINT || !atomic_exchange(&interrupted, 1)) return;
  (void)signal(SIGINT, SIG_DFL);
  (void)raise(SIGINT);
}

static void Mask(int how)
{
  sigset_t set;

  (void)sigemptyset(&set);
  (void)sigaddset(&set, SIGTERM);
  (void)pthread_sigmask(how, &set, NULL);
}

void FbSignalsHold(void)
{
  Mask(SIG_BLOCK);
}

void FbSignalsCatch(void)
{
  struct sigaction action = {.sa_handler = Note, .sa_flags = SA_RESTART};

  (void)sigemptyset(&action.sa_mask);
  for (size_t k = 0; k < sizeof numbers / sizeof *numbers; k++) (void)sigaction(numbers[k], &action, NULL);
  Mask(SIG_UNBLOCK);
}

int FbSignalsAskToStop(void *context)
{
  (void)context;
  return asked;
}
