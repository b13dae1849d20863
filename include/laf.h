/* Tells laf-llvm what a program may assume and what must hold.
 *
 * With __LAF__ defined, these are calls that the analyser understands. laf-llvm defines it when it compiles a C file;
 * pass -D__LAF__ when you make the bitcode yourself. Without it they compile to nothing and evaluate no argument, except
 * that laf_unknown gives zero, laf_range gives `least` and laf_valid gives 1.
 *
 *   laf_assert(condition)           Reports a finding unless the condition is proved.
 *   laf_assume(condition)           Drops the executions in which the condition is false.
 *   laf_require(condition)          A precondition: assumed where the analysis starts at this function, and checked
 *                                   at every call that it sees.
 *   laf_valid(pointer, bytes)       Within laf_require or laf_assert: so many bytes can be accessed there.
 *   laf_unknown(type)               Any value of the type.
 *   laf_range(least, most)          Any integer or float from `least` to `most`, in the type of their sum.
 *   laf_make_unknown(start, size)   Gives these bytes any values.
 *   laf_show(value)                 Adds a note to the report with what is known of a number or a pointer.
 */
#ifndef LAF_H
#define LAF_H

#ifdef __LAF__

#ifdef __cplusplus
extern "C" {
#endif
void __laf_fail(void) __attribute__((__noreturn__));
void __laf_unmet(void) __attribute__((__noreturn__));
void __laf_assume(int);
int __laf_valid(const volatile void *, __SIZE_TYPE__);
void __laf_make_unknown(volatile void *, __SIZE_TYPE__);
void __laf_show(const char *, ...);
__extension__ long long __laf_range_signed(long long, long long);
__extension__ unsigned long long __laf_range_unsigned(unsigned long long, unsigned long long);
float __laf_range_float(float, float);
double __laf_range_double(double, double);
long double __laf_range_long_double(long double, long double);
#ifdef __cplusplus
}
#endif

#define laf_assert(condition) ((condition) ? (void)0 : __laf_fail())
#define laf_assume(condition) ((condition) ? (void)0 : __laf_assume(0))
#define laf_require(condition) ((condition) ? (void)0 : __laf_unmet())
#define laf_valid(pointer, bytes) __laf_valid(pointer, bytes)
#define laf_make_unknown(start, size) __laf_make_unknown(start, size)
#define laf_show(value) __laf_show(#value, value)

#ifdef __cplusplus
extern "C++" {
template <class Type> Type __laf_unknown() {
  Type value;
  __laf_make_unknown(&value, sizeof value);
  return value;
}
template <> inline bool __laf_unknown<bool>() { return (__laf_unknown<unsigned char>() & 1) != 0; }

/* A wider integer fits none of these best, so it is an error and is never cut short. */
#define LAF_RANGE(Type, name)                                                                                          \
  inline Type __laf_range(Type least, Type most) { return static_cast<Type>(__laf_range_##name(least, most)); }
LAF_RANGE(int, signed) LAF_RANGE(long, signed) LAF_RANGE(long long, signed)
LAF_RANGE(unsigned, unsigned) LAF_RANGE(unsigned long, unsigned) LAF_RANGE(unsigned long long, unsigned)
LAF_RANGE(float, float) LAF_RANGE(double, double) LAF_RANGE(long double, long_double)
#undef LAF_RANGE
}

#define laf_unknown(type) __laf_unknown<type>()
#define laf_range(least, most)                                                                                         \
  __laf_range(static_cast<__typeof__((least) + (most))>(least), static_cast<__typeof__((least) + (most))>(most))
#else

#define laf_unknown(type)                                                                                              \
  __extension__({                                                                                                      \
    __typeof__(type) __laf_value;                                                                                      \
    __laf_make_unknown(&__laf_value, sizeof __laf_value);                                                              \
    if (__builtin_types_compatible_p(type, _Bool)) *(unsigned char *)&__laf_value &= 1;                                \
    __laf_value;                                                                                                       \
  })

/* It has no default, so a wider integer is an error and is never cut short. */
#define laf_range(least, most)                                                                                         \
  (__extension__(__typeof__((least) + (most))) _Generic((least) + (most),                                              \
       int: __laf_range_signed, long: __laf_range_signed, long long: __laf_range_signed,                               \
       unsigned: __laf_range_unsigned, unsigned long: __laf_range_unsigned, unsigned long long: __laf_range_unsigned,  \
       float: __laf_range_float, double: __laf_range_double, long double: __laf_range_long_double)(                    \
       (__typeof__((least) + (most)))(least), (__typeof__((least) + (most)))(most)))
#endif

#else

/* `sizeof` keeps a variable that only these mention from counting as unused. */
#define laf_assert(condition) ((void)sizeof(!(condition)))
#define laf_assume(condition) ((void)sizeof(!(condition)))
#define laf_require(condition) ((void)sizeof(!(condition)))
#define laf_valid(pointer, bytes) ((void)sizeof(!(pointer)), (void)sizeof(bytes), 1)
#define laf_make_unknown(start, size) ((void)sizeof((start) == 0), (void)sizeof(size))
#define laf_show(value) ((void)sizeof((void)(value), 0))
#define laf_unknown(type) ((type){0})
#define laf_range(least, most) (1 ? (least) : (most))

#endif
#endif
