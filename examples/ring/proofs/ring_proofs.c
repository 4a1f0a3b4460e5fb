#include "ring.h"
#include <assert.h>

// Whatever is pushed later, the first value in is the first value out.
// proofscope: --unwind 7
void ring_order_harness(void) {
  struct ring ring = {0};
  for (int value = 1; value <= 6; value++)
    ring_push(&ring, 10 * value);
  int oldest = 0;
  ring_pop(&ring, &oldest);
  assert(oldest == 10);
}
