// Inflates unknown bytes.
#include "zlib.h"

int input(void);

static unsigned char packed[1024], unpacked[4096];

int main(void) {
  for (unsigned i = 0; i < sizeof packed; i++) packed[i] = input();
  z_stream stream = {.next_in = packed, .avail_in = sizeof packed};
  if (inflateInit(&stream) != Z_OK) return 1;
  int status;
  do {
    stream.next_out = unpacked;
    stream.avail_out = sizeof unpacked;
    status = inflate(&stream, Z_NO_FLUSH);
  } while (status == Z_OK);
  inflateEnd(&stream);
  return status != Z_STREAM_END;
}
