// With --library each member is an entry, and starts with no exception under way.
// laf-llvm: --library
#include <laf.h>

class Filter {
  int taps[4];
  static int made;

public:
  int tap(unsigned index) const;
  int any_tap(unsigned index) const;
  int share(int &parts) const;
  int or_zero(unsigned index) const;
};

int Filter::tap(unsigned index) const {
  laf_require(index < 4);
  return taps[index];
}

int Filter::any_tap(unsigned index) const {
  return taps[index]; // bug: out-of-bounds
}

static unsigned checked(unsigned index) {
  if (index >= 4) throw index;
  return index;
}

int Filter::or_zero(unsigned index) const {
  try {
    return taps[checked(index)];
  } catch (unsigned) {
    return laf_range(0, 0) + laf_unknown(bool);
  }
}

int Filter::share(int &parts) const {
  return 100 / parts; // bug: division-by-zero
}
