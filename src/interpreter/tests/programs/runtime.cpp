// What C++ leaves to its runtime. Each object says when it is made and destroyed.
extern "C" int printf(const char *, ...);
extern "C" int atexit(void (*)());

struct Loud {
  int number;
  Loud(int number) : number(number) { printf("make %d\n", number); }
  Loud(const Loud &other) : number(other.number + 100) { printf("copy %d\n", number); }
  virtual ~Loud() { printf("destroy %d\n", number); }
};
struct Left : virtual Loud { Left() : Loud(1) {} };
struct Right : virtual Loud { int right = 7; Right() : Loud(2) {} };
struct Both : Left, Right { Both() : Loud(3) {} };
struct Hidden : private Loud { Hidden() : Loud(4) {} };
struct First : Loud { First() : Loud(5) {} };
struct Second : Loud { Second() : Loud(6) {} };
struct Twice : First, Second {};

static Loud early(10);
static int once() {
  static Loud local(11);
  return local.number++;
}

__attribute__((noinline)) static void throw_number() { throw 42; }
__attribute__((noinline)) static void throw_text() { throw "text"; }
template <class Thrown> __attribute__((noinline)) static void throw_object() { Loud passed(20); throw Thrown(); }

static void again() {
  try { throw; } catch (Right &right) { printf("again %d\n", right.right); throw; }
}

static void handle(void (*volatile action)()) {
  try {
    Loud inner(21);
    try {
      action();
    } catch (Left &) {
      try { throw_number(); } catch (int number) { printf("nested %d\n", number); }
      again();
    } catch (int number) {
      printf("int %d\n", number);
      throw Loud(22);
    }
  } catch (Loud copy) {
    printf("loud %d\n", copy.number);
  } catch (const char *text) {
    printf("%s\n", text);
  } catch (...) {
    printf("other\n");
  }
}

static void cast(Loud *volatile object) {
  Right *right = dynamic_cast<Right *>(object);
  printf("cast %d %d %d\n", right ? right->right : 0, !!dynamic_cast<Left *>(object), !!dynamic_cast<Both *>(object));
}

int main() {
  atexit([] { printf("at exit\n"); });
  for (int round = 0; round < 2; round++) printf("%d\n", once());
  void (*actions[])() = {throw_number, throw_text, throw_object<Both>, throw_object<Right>, throw_object<Hidden>,
                         throw_object<Twice>};
  for (auto action : actions) handle(action);
  Loud *objects[] = {new Both, new Right, new Left, new First};
  for (Loud *object : objects) cast(object), delete object;
  delete[] new Left[2];
  return 0;
}
