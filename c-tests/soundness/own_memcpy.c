// The program defines memcpy with a bug; clang turns the call into an intrinsic
#include <stddef.h>
void *memcpy(void *d, const void *s, size_t n) { for (size_t i = 0; i <= n; i++) ((char *)d)[i] = ((const char *)s)[i]; return d; } // bug: out-of-bounds
int input(void);
int main(void) { char a[4], b[8] = "abc"; memcpy(a, b, input() ? 4 : 3); return a[0]; }
