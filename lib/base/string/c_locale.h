/* Text is read and written in the C locale, whatever that of the program that calls the library. */
#ifndef TF_BASE_STRING_C_LOCALE_H
#define TF_BASE_STRING_C_LOCALE_H

#include <locale.h>

/* For this thread. Returns what tf_c_locale_leave needs. */
static inline locale_t tf_c_locale_enter(void)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);

    return plain ? uselocale(plain) : (locale_t)0;
}

static inline void tf_c_locale_leave(locale_t previous)
{
    if (previous)
        freelocale(uselocale(previous));
}

#endif
