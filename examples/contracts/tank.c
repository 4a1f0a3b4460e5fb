// Contracts need no harness: click "Debug contract" above a function.
#include <stddef.h>

#define CAPACITY 1000

// True for any number of buckets. The invariant stands for all rounds of the loop, so no bound is needed.
size_t count_full(const unsigned char *buckets, size_t count)
__CPROVER_requires(count <= CAPACITY && __CPROVER_is_fresh(buckets, count))
__CPROVER_ensures(__CPROVER_return_value <= count)
__CPROVER_assigns()
{
  size_t full = 0;
  for (size_t i = 0; i < count; i++)
  __CPROVER_assigns(i, full)
  __CPROVER_loop_invariant(i <= count && full <= i)
  __CPROVER_decreases(count - i)
  {
    if (buckets[i] == 255)
      full++;
  }
  return full;
}

// proofscope.json has this proof assume the contract of count_full. The result says so until that is verified too.
size_t count_open(const unsigned char *buckets, size_t count)
__CPROVER_requires(count <= CAPACITY && __CPROVER_is_fresh(buckets, count))
__CPROVER_ensures(__CPROVER_return_value <= count)
__CPROVER_assigns()
{
  return count - count_full(buckets, count);
}

// False: the test forgets what is in the tank already. Click "Debug contract".
void pour(unsigned *level, unsigned amount)
__CPROVER_requires(__CPROVER_is_fresh(level, sizeof(*level)) && *level <= CAPACITY)
__CPROVER_ensures(*level >= __CPROVER_old(*level) && *level <= CAPACITY)
__CPROVER_assigns(*level)
{
  if (amount <= CAPACITY)
    *level += amount;
}
