// `vector` and `string`, and what has no body to analyse.
// clang: -std=c++17
#include "case.h"
#include <list>
#include <string>
#include <vector>

int main() {
  std::vector<int> values;
  for (int value = 1; value <= 3; value++) values.push_back(value);
  assert(values.size() == 3 && values[2] == 3);
  if (input()) output(values[3]); // error: out-of-bounds
  int &first = values.front();
  values.resize(10);
  if (input()) output(first); // error: dangling-pointer
  values.clear();
  if (input()) values.pop_back(); // error: assertion

  std::string text = "short";
  const char *before = text.c_str();
  text += ", and then too long for the object itself";
  assert(text.size() == 46 && text[1] == 'h');
  if (input()) output(text.at(46)); // error: assertion
  before = text.c_str();
  text.append(100, '.');
  if (input()) output(*before); // error: dangling-pointer

  if (input()) (new std::list<int>)->push_back(1); // alarm: incomplete
}
