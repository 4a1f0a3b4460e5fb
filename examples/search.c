// Two ways to find the middle of a range. One of them overflows.
#include <assert.h>

int nondet_int(void);

static int midpoint(int low, int high) {
  int sum = low + high;
  return sum / 2;
}

static int safe_midpoint(int low, int high) {
  return low + (high - low) / 2;
}

void midpoint_harness(void) {
  int low = nondet_int(), high = nondet_int();
  __CPROVER_assume(0 <= low && low <= high);
  int middle = midpoint(low, high);
  assert(low <= middle && middle <= high);
}

void safe_midpoint_harness(void) {
  int low = nondet_int(), high = nondet_int();
  __CPROVER_assume(0 <= low && low <= high);
  int middle = safe_midpoint(low, high);
  assert(low <= middle && middle <= high);
}
