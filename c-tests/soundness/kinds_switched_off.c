// A chain of 32,768 calls forces the coarsest analysis. A check that rests on a kind that is switched off is not proved.
// laf-llvm: --checks out-of-bounds
static unsigned char small[4];
static void last(unsigned char *p) {
  p[9] = 1; // bug: out-of-bounds
}
#define C0(f, next) static void f(unsigned char *p) { next(p); }
#define C1(f, next) C0(f##a, next) C0(f, f##a)
#define C2(f, next) C1(f##b, next) C1(f, f##b)
#define C3(f, next) C2(f##c, next) C2(f, f##c)
#define C4(f, next) C3(f##d, next) C3(f, f##d)
#define C5(f, next) C4(f##e, next) C4(f, f##e)
#define C6(f, next) C5(f##f, next) C5(f, f##f)
#define C7(f, next) C6(f##g, next) C6(f, f##g)
#define C8(f, next) C7(f##h, next) C7(f, f##h)
#define C9(f, next) C8(f##i, next) C8(f, f##i)
#define C10(f, next) C9(f##j, next) C9(f, f##j)
#define C11(f, next) C10(f##k, next) C10(f, f##k)
#define C12(f, next) C11(f##l, next) C11(f, f##l)
#define C13(f, next) C12(f##m, next) C12(f, f##m)
#define C14(f, next) C13(f##n, next) C13(f, f##n)
#define C15(f, next) C14(f##o, next) C14(f, f##o)
C15(chain_, last)
int main(void) { chain_(small); return 0; }
