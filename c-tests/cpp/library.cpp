// The library is analysed from its headers. Each use has its own verdict, at its own line.
// clang: -std=c++20 -fno-exceptions
#include "case.h"
#include <algorithm>
#include <array>
#include <atomic>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <string_view>

struct Packet {
  std::array<int, 4> body{};
  int check = 0;
};

static void arrays(Packet &packet, unsigned index) {
  packet.body[index % 4] = 1;
  if (input()) packet.body[index % 5] = 1; // error: out-of-bounds
  if (input()) packet.body[index % 6] = 1; // error: out-of-bounds
  output(packet.body.at(index % 4));
  if (input()) output(packet.body.at(index % 5)); // error: assertion
  for (int value : packet.body) output(value);
  std::fill_n(packet.body.begin(), 4, 2);
  if (input()) std::fill_n(packet.body.begin(), 5, 2); // error: out-of-bounds
  if (input()) output(*packet.body.end()); // error: out-of-bounds
}

static void views(unsigned index) {
  int numbers[6] = {3, 1, 2, 6, 5, 4};
  std::span<int> half = std::span(numbers).first(3);
  output(half[index % 3]);
  if (input()) output(half[index % 4]); // error: out-of-bounds
  if (input()) output(half.subspan(index % 5).size()); // error: assertion
  std::sort(numbers, numbers + 6);
  assert(numbers[0] == 1 && std::accumulate(half.begin(), half.end(), 0) == 6);
  int copy[5];
  std::copy(half.begin(), half.end(), copy);
  if (input()) std::copy(numbers, numbers + 6, copy); // error: out-of-bounds
  std::string_view text = "abc";
  assert(text.size() == 3 && text.substr(1).front() == 'b');
  if (input()) output(text[3]); // error: out-of-bounds
  if (input()) output(text.substr(4).size()); // error: assertion
}

static void owners() {
  std::optional<int> reading;
  if (input()) reading = 5;
  if (reading) assert(*reading == 5);
  output(100 / reading.value_or(1));
  if (input()) output(*reading); // error: assertion
  if (input()) output(reading.value()); // error: assertion
  auto first = std::make_unique<Packet>();
  auto second = std::move(first);
  second->check = 1;
  if (input()) first->check = 1; // error: null-dereference|assertion
  std::atomic<int> count{1};
  count += 2;
  assert(count.exchange(0) == 3);
  if (input()) output(100 / count); // error: division-by-zero
}

int main() {
  Packet packet;
  arrays(packet, input());
  views(input());
  owners();
}
