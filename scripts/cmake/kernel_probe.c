#include "base/kernel.h"

FB_KERNEL static int Kernel(int n)
{
  return n - 1;
}

int main(int argc, char **argv)
{
  (void)argv;
  return Kernel(argc);
}
