/** The exit code of a test in which an assumption does not hold. */
const assumptionBroken = 77;

/** What stands in for CBMC's primitives in a native build. */
export const prelude = String.raw`#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#undef NDEBUG
#include <assert.h>

#define PROOFSCOPE_STOP(what, text) (fprintf(stderr, "%s:%d: %s: %s\n", __FILE__, __LINE__, what, text))
#define __CPROVER_assert(holds, message) ((holds) ? (void)0 : (PROOFSCOPE_STOP("assertion failed", message), abort()))
#define __CPROVER_assume(holds) ((holds) ? (void)0 : (PROOFSCOPE_STOP("assumption broken", #holds), exit(${assumptionBroken})))
#define __CPROVER_cover(condition) ((void)0)
#define __CPROVER_bool _Bool
#define __CPROVER_size_t size_t

/* The first bytes of a value; the rest are 0. NO_VALUE is an allocation that fails. */
typedef struct { const char *bytes; size_t size; } proofscope_value;
#define VALUE(bytes) { bytes, sizeof bytes - 1 }
#define NO_VALUE { NULL, 0 }

static inline void proofscope_set(void *to, size_t size, const proofscope_value *value) {
  memset(to, 0, size);
  if (value) memcpy(to, value->bytes, value->size < size ? value->size : size);
}

/* The next value of a table, or none when it has run out. */
#define PROOFSCOPE_NEXT(table) (table##_used < sizeof table / sizeof *table ? &table[table##_used++] : NULL)
#define PROOFSCOPE_SET(variable, table) proofscope_set((void *)&(variable), sizeof(variable), PROOFSCOPE_NEXT(table))
`;

export const allocator = `static inline void *proofscope_allocate(size_t size) {
  const proofscope_value *value = PROOFSCOPE_NEXT(allocations);
  void *block = value && !value->bytes ? NULL : malloc(size);
  if (block && size < 1 << 26) proofscope_set(block, size, value);
  return block;
}
#define malloc(size) proofscope_allocate(size)
#define calloc(count, size) proofscope_allocate((size_t)(count) * (size))
`;
