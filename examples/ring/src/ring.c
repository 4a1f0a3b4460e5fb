// A queue in a circular buffer. Its check for a full queue is off by one.
#include "ring.h"

bool ring_push(struct ring *ring, int value) {
  if (ring->count > RING_SLOTS)
    return false;
  unsigned tail = (ring->head + ring->count) % RING_SLOTS;
  ring->slots[tail] = value;
  ring->count++;
  return true;
}

bool ring_pop(struct ring *ring, int *value) {
  if (ring->count == 0)
    return false;
  *value = ring->slots[ring->head];
  ring->head = (ring->head + 1) % RING_SLOTS;
  ring->count--;
  return true;
}
