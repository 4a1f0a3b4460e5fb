/** The exit code of a test in which an assumption does not hold. */
const assumptionBroken = 77;

/** What stands in for CBMC's primitives in a native build. */
export const prelude = String.raw`#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#undef NDEBUG
#include <assert.h>

#define PROOFSCOPE_STOP(what, text) (fprintf(stderr, "%s:%d: %s: %s\n", __FILE__, __LINE__, what, text))
#define PROOFSCOPE_LACKS(name) (PROOFSCOPE_STOP("only CBMC has", name), abort(), 0)
#define __CPROVER__ 1
#define __CPROVER_assert(holds, message) ((holds) ? (void)0 : (PROOFSCOPE_STOP("assertion failed", message), abort()))
#define __CPROVER_assume(holds) ((holds) ? (void)0 : (PROOFSCOPE_STOP("assumption broken", #holds), exit(${assumptionBroken})))
#define __CPROVER_cover(condition) ((void)0)
#define __CPROVER_bool _Bool
#define __CPROVER_size_t size_t

/* A value is 0 but for its parts. That of a whole object has its size, and how far into it the pointer leads,
   or how much of it realloc keeps. */
typedef struct { size_t offset, size; const void *bytes; } proofscope_part;
typedef struct { const proofscope_part *parts; size_t size, inside; } proofscope_value;

static inline void proofscope_fill(char *to, size_t from, size_t size, const proofscope_value *value) {
  for (const proofscope_part *part = value ? value->parts : NULL; part && part->bytes; part++)
    for (size_t at = 0; at < part->size && part->offset + at < size; at++)
      if (part->offset + at >= from) to[part->offset + at] = ((const char *)part->bytes)[at];
}

static inline void proofscope_set(void *to, size_t size, const proofscope_value *value) {
  if (size) proofscope_fill(memset(to, 0, size), 0, size, value);
}

/* The next value of a table, or none when it has run out. */
#define PROOFSCOPE_NEXT(table) (table##_used < sizeof table / sizeof *table ? &table[table##_used++] : NULL)
#define PROOFSCOPE_SET(variable, table) proofscope_set((void *)&(variable), sizeof(variable), PROOFSCOPE_NEXT(table))
`;

/** The notation of the tables ends with them, as the sources may use the same names. */
export const withNotation = (
  tables: string[],
): string => `#define BYTES(offset, text) { offset, sizeof text - 1, text },
#define REAL(offset, type, number) { offset, sizeof(type), &(type){ number } },
#define OBJECT(size, inside, ...) { (const proofscope_part[]){ __VA_ARGS__ { 0 } }, size, inside }
#define VALUE(...) OBJECT(0, 0, __VA_ARGS__)
#define NO_VALUE { 0 }

${tables.join('\n')}
${['BYTES', 'REAL', 'OBJECT', 'VALUE', 'NO_VALUE'].map((name) => `#undef ${name}\n`).join('')}`;

export const allocator = (table: string): string => `static inline void *proofscope_allocate(size_t size) {
  const proofscope_value *value = PROOFSCOPE_NEXT(${table});
  void *block = value && !value->parts ? NULL : calloc(1, size);
  if (block) proofscope_fill(block, 0, size, value);
  return block;
}
static inline void *proofscope_reallocate(void *old, size_t size) {
  const proofscope_value *value = PROOFSCOPE_NEXT(${table});
  char *block = value && !value->parts && size ? NULL : realloc(old, size);
  if (block && value && value->inside < size) {
    memset(block + value->inside, 0, size - value->inside);
    proofscope_fill(block, value->inside, size, value);
  }
  return block;
}
#define realloc(old, size) proofscope_reallocate(old, size)
#define malloc(size) proofscope_allocate(size)
#define calloc(count, size) proofscope_allocate((size_t)(count) * (size))
`;

export const havoc = (
  table: string,
): string => `static inline void proofscope_havoc_object(const volatile void *pointer) {
  const proofscope_value *value = PROOFSCOPE_NEXT(${table});
  if (value && value->size) proofscope_set((char *)pointer - value->inside, value->size, value);
}
static inline void proofscope_havoc_slice(const volatile void *start, size_t size) {
  proofscope_set((void *)start, size, PROOFSCOPE_NEXT(${table}));
}
#define __CPROVER_havoc_object proofscope_havoc_object
#define __CPROVER_havoc_slice proofscope_havoc_slice
`;

/** CBMC's stack has no limit. */
export const onLargeStack = (bytes: bigint): string => `#include <pthread.h>
static void *proofscope_thread(void *unused) { proofscope_run(); return unused; }

int main(void) {
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, (size_t)${(bytes >> 20n) + 8n} << 20);
  return pthread_create(&thread, &attributes, proofscope_thread, NULL) || pthread_join(thread, NULL);
}
`;
