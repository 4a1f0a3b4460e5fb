// A parser for type-length-value records. It trusts a length that it should not.
#include <stddef.h>
#include <stdint.h>

enum tag { TAG_END, TAG_PORT, TAG_NAME };

struct options {
  uint16_t port;
  char name[4];
};

static int parse_options(const uint8_t *data, size_t size, struct options *out) {
  size_t at = 0;
  while (at + 2 <= size && data[at] != TAG_END) {
    enum tag tag = data[at];
    size_t length = data[at + 1];
    const uint8_t *value = &data[at + 2];
    if (length > size - at - 2)
      return -1;
    if (tag == TAG_PORT && length == 2)
      out->port = value[0] << 8 | value[1];
    if (tag == TAG_NAME)
      for (size_t i = 0; i < length; i++)
        out->name[i] = value[i] & 0x7f;
    at += 2 + length;
  }
  return 0;
}

// proofscope: --unwind 9
void parse_options_harness(void) {
  uint8_t packet[8];
  struct options options = {.port = 80};
  parse_options(packet, sizeof packet, &options);
}
