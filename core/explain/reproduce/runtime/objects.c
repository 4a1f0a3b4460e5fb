/* The bounds of objects: of blocks by the test's own list, and of variables by the sanitizer's. */
typedef struct { proofscope_object object; _Bool may_leak; } block;
static block *blocks;
static int block_count;
static size_t real_bytes;

static char *new_block(size_t size, _Bool may_leak) {
  _Bool is_real = size <= LARGEST_REAL && real_bytes + size <= 4 * (size_t)LARGEST_REAL;
  if (!is_real && (!HAS_VAST_OBJECTS || vast_count == MOST_VAST || size >> (SLOT_BITS - 1)))
    proofscope_give_up(NULL, 0, "it needs an object of %zu bytes, which is too large to allocate or to map", size);
  real_bytes += is_real ? size : 0;
  char *start = is_real ? calloc(1, size) : (char *)((uintptr_t)++vast_count << SLOT_BITS);
  if (size == 0) __asan_poison_memory_region(start, 1);
  if (block_count % 64 == 0) blocks = realloc(blocks, (block_count + 64) * sizeof *blocks);
  blocks[block_count++] = (block){ { (uintptr_t)start, size, proofscope_heap }, may_leak };
  return start;
}

static block *block_at(uintptr_t address) {
  for (block *one = blocks + block_count; one-- > blocks;)
    if (is_vast(address) ? slot_of(address) == slot_of(one->object.start) : address - one->object.start <= one->object.size)
      return one;
  return NULL;
}

proofscope_object proofscope_object_of(const volatile void *pointer) {
  uintptr_t address = (uintptr_t)pointer;
  block *own = block_at(address);
  if (own) return own->object;
  if (address < 1 << 16 || address >> 48) return (proofscope_object){ address >> 48 == INVALID >> 48 };
  void *start = NULL;
  size_t size = 0;
  char name[8];
  const char *kind = __asan_locate_address((void *)address, name, sizeof name, &start, &size);
  /* For an address in one global, the sanitizer may name the next, if that is within 64 bytes. */
  while (!strcmp(kind, "global") && (uintptr_t)start > address &&
         !(__asan_address_is_poisoned((char *)address) && __asan_address_is_poisoned((char *)address - 1)))
    kind = __asan_locate_address((char *)start - 64, name, sizeof name, &start, &size);
  if (start && (own = block_at((uintptr_t)start))) return own->object;
  proofscope_object object = { (uintptr_t)start, size, proofscope_none };
  if (!strcmp(kind, "global")) object.kind = proofscope_static;
  if (!strcmp(kind, "heap")) object.kind = proofscope_heap;
  _Bool is_beside = address - object.start <= size || (address - object.start < size + 32 && __asan_address_is_poisoned(pointer));
  if (!strcmp(kind, "stack")) object.kind = start && is_beside ? proofscope_stack : proofscope_unknown;
  /* The C library has memory of its own. */
  if (!object.kind && !strstr(kind, "shadow") && !msync((void *)(address & -(uintptr_t)getpagesize()), 1, MS_ASYNC)) object.kind = proofscope_unknown;
  if (object.kind == proofscope_unknown) object.start = address, object.size = 0;
  object.is_gone = object.size > 0 && object.kind != proofscope_none && __asan_address_is_poisoned(start);
  return object;
}

/* Why some bytes may not be accessed through a pointer, if there is a reason. */
const char *proofscope_fault(const volatile void *from, const volatile void *start, size_t size) {
  proofscope_object object = proofscope_object_of(from);
  size_t offset = (uintptr_t)start - object.start;
  if (object.kind == proofscope_none) return object.start ? "invalid pointer" : "null pointer";
  if (object.is_gone) return object.kind == proofscope_heap ? "heap-use-after-free" : "stack-use-after-scope";
  /* The sanitizer does not tell the bounds of an array of variable length, but it guards them. */
  if (object.kind == proofscope_unknown)
    return size > LARGEST_STACK || __asan_region_is_poisoned((void *)start, size) ? "out of bounds" : NULL;
  return offset > object.size || size > object.size - offset ? "out of bounds" : NULL;
}

/* A negated size is that of a struct, of which only a member is wanted. */
void *proofscope_at(uintptr_t from, uintptr_t start, size_t size, int how, PROOFSCOPE_PLACE) {
  _Bool is_member = (ptrdiff_t)size < 0;
  if (is_member) size = -size;
  const char *fault = proofscope_fault((void *)from, (void *)start, is_member && how == PROOFSCOPE_CHECKED ? size > 0 : size);
  if (fault && how == PROOFSCOPE_CHECKED) proofscope_fail(file, line, "%s in an access to memory", fault);
  if (fault) return calloc(1, size);
  if (is_vast(start) && size > rest_of_window(start))
    proofscope_give_up(file, line, "it accesses %zu bytes at once of an object that is too large to allocate", size);
  return byte_at((void *)start);
}
