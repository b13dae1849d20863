// Stands in for Csmith's runtime, which needs a C library or an x86 target.
#include <float.h>
#include <limits.h>
#include <stdint.h>

int input(void);
void output(int64_t);
float fabsf(float);
double fabs(double);

#define STATIC static
#define UNDEFINED(value) (value)
#define LOG_INDEX
#define LOG_EXEC
#define FUNC_NAME(name) (safe_##name)
#include <csmith/safe_math.h>

#define assert(condition)
#define printf(...)
#define crc32_gentab()
#define transparent_crc(value, name, flag) output(value)
#define platform_main_begin() CHANGE_GLOBALS
#define platform_main_end(checksum, flag)
