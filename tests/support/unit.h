/* cmocka, with the headers that it needs and comparisons of real numbers. */
#ifndef TF_TESTS_UNIT_H
#define TF_TESTS_UNIT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_between(got, low, high)                                                 \
    do {                                                                               \
        const double got_ = (got), low_ = (low), high_ = (high);                       \
        if (!(got_ >= low_ && got_ <= high_))                                          \
            fail_msg("%s: wanted %.15g to %.15g, got %.15g", #got, low_, high_, got_); \
    } while (0)

#define assert_near(got, wanted, tolerance) \
    assert_between(got, (wanted) - (tolerance), (wanted) + (tolerance))

#endif
