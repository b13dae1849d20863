// What the cases of C++ share. It needs no header, so it serves every target.
extern "C" {
int input() noexcept;
void output(int) noexcept;
void __laf_assert(bool) noexcept;
}

#define assert(condition) __laf_assert(condition)
