#ifndef RING_H
#define RING_H

#include <stdbool.h>

#define RING_SLOTS 4

struct ring {
  int slots[RING_SLOTS];
  unsigned head;
  unsigned count;
};

bool ring_push(struct ring *ring, int value);
bool ring_pop(struct ring *ring, int *value);

#endif
