/* The widest real that the compiler has, in which the tests' references calculate. */
#ifndef TF_TESTS_WIDE_H
#define TF_TESTS_WIDE_H

#ifdef __SIZEOF_FLOAT128__
typedef __float128 wide;
#else
typedef long double wide;
#endif

#endif
