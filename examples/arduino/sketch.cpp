// Reads a temperature sensor over I2C once a second, and prints the mean of the last readings.
// A button starts the mean afresh, and a digit on the serial line sets the period. -DFAULTY plants an overrun.
#include <Arduino.h>
#include <Wire.h>

namespace {

constexpr uint8_t SENSOR = 0x48, BUTTON = 2;

template <uint8_t N> class Mean {
  int8_t values[N] = {};
  uint8_t next = 0, count = 0;

public:
  void clear() { next = count = 0; }

  void add(int8_t value) {
#ifdef FAULTY
    if (next > N) next = 0;
#else
    if (next >= N) next = 0;
#endif
    values[next++] = value;
    if (count < N) count++;
  }

  int get() const {
    long sum = 0;
    for (uint8_t index = 0; index < N; index++) sum += index < count ? values[index] : 0;
    return count ? sum / count : 0;
  }
};

Mean<8> temperature;
volatile bool was_pressed;
unsigned long period = 1000, last;

void on_press() { was_pressed = true; }

void sample() {
  Wire.beginTransmission(SENSOR);
  Wire.write(uint8_t{0});
  if (Wire.endTransmission() == 0 && Wire.requestFrom(SENSOR, uint8_t{1}) == 1) temperature.add(Wire.read());
}

} // namespace

void setup() {
  Serial.begin(9600);
  Wire.begin();
  pinMode(BUTTON, INPUT_PULLUP);
  attachInterrupt(digitalPinToInterrupt(BUTTON), on_press, FALLING);
}

void loop() {
  if (was_pressed) {
    was_pressed = false;
    temperature.clear();
  }
  int key = Serial.read();
  if (key >= '1' && key <= '9') period = 1000UL * (key - '0');
  if (millis() - last >= period) {
    last = millis();
    sample();
    Serial.print("mean: ");
    Serial.println(temperature.get());
  }
}
