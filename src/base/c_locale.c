#include "base/c_locale.h"

_Thread_local locale_t FbHostLocale;
