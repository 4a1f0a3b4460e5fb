/* A block that is too large for real memory has addresses that the machine lacks, as all objects have in CBMC.
   Each access to it is translated, into a window that is made when it is first touched. */
enum { SLOT_BITS = 57, MOST_VAST = 62, WINDOW = 1 << 16, MOST_WINDOWS = LARGEST_REAL / WINDOW };
/* The solver likes offsets near powers of two, and no access may straddle two windows. */
enum { SKEW = 0x5a50 };

typedef struct { proofscope_object object; _Bool may_leak; } block;
static block *blocks;
static int block_count, vast_count, window_count;
static size_t real_bytes;
static struct { uintptr_t start; char *bytes; } windows[MOST_WINDOWS];

static uintptr_t slot_of(uintptr_t address) { return (address + ((uintptr_t)1 << (SLOT_BITS - 2))) >> SLOT_BITS; }
static _Bool is_vast(uintptr_t address) { return slot_of(address) >= 1 && slot_of(address) <= vast_count; }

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
  if (start && (own = block_at((uintptr_t)start))) return own->object;
  proofscope_object object = { (uintptr_t)start, size, proofscope_none };
  if (!strcmp(kind, "global")) object.kind = proofscope_static;
  if (!strcmp(kind, "heap")) object.kind = proofscope_heap;
  if (!strcmp(kind, "stack")) object.kind = start && address - object.start <= size ? proofscope_stack : proofscope_unknown;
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

static char *window_at(uintptr_t address, _Bool makes) {
  uintptr_t start = address - (address + SKEW) % WINDOW;
  for (int index = window_count; index--;)
    if (windows[index].start == start) return windows[index].bytes + (address - start);
  if (!makes) return NULL;
  if (window_count == MOST_WINDOWS)
    proofscope_give_up(NULL, 0, "it touches more than %d MiB of an object that is too large to allocate", LARGEST_REAL >> 20);
  windows[window_count].start = start;
  return (windows[window_count++].bytes = calloc(1, WINDOW)) + (address - start);
}

static size_t rest_of_window(uintptr_t address) { return WINDOW - (address + SKEW) % WINDOW; }
static char *byte_at(const volatile void *pointer) {
  return is_vast((uintptr_t)pointer) ? window_at((uintptr_t)pointer, 1) : (char *)pointer;
}

/* The address of the program's that some memory stands for. */
static uintptr_t address_of(const volatile void *memory) {
  for (int index = 0; index < window_count; index++)
    if ((uintptr_t)memory - (uintptr_t)windows[index].bytes < WINDOW)
      return windows[index].start + ((char *)memory - windows[index].bytes);
  return (uintptr_t)memory;
}

/* A negated size is that of a struct, of which only a member is wanted. */
void *proofscope_at(uintptr_t from, uintptr_t start, size_t size, int how, PROOFSCOPE_PLACE) {
  _Bool is_member = (ptrdiff_t)size < 0;
  if (is_member) size = -size;
  const char *fault = proofscope_fault((void *)from, (void *)start, is_member && how == PROOFSCOPE_CHECKED ? size > 0 : size);
  if (fault && how == PROOFSCOPE_CHECKED) proofscope_fail(file, line, "%s in an access of %zu byte%s", fault, size, size == 1 ? "" : "s");
  if (fault) return calloc(1, size);
  if (is_vast(start) && size > rest_of_window(start))
    proofscope_give_up(file, line, "it accesses %zu bytes at once of an object that is too large to allocate", size);
  return byte_at((void *)start);
}

/* Calls `visit` for each part of a vast range that has memory. */
#define FOR_TOUCHED(from, size, count, visit) \
  for (int index = 0; index < count; index++) { \
    uintptr_t low = windows[index].start > from ? windows[index].start : from; \
    uintptr_t high = windows[index].start + WINDOW < from + size ? windows[index].start + WINDOW : from + size; \
    char *bytes = windows[index].bytes + (low - windows[index].start); \
    if (low < high) visit; \
  }

static void fill_bytes(const volatile void *to, int byte, size_t size) {
  uintptr_t start = (uintptr_t)to;
  if (!is_vast(start)) return (void)memset((void *)to, byte, size);
  for (size_t done = 0; byte && done < size; done += rest_of_window(start + done)) window_at(start + done, 1);
  FOR_TOUCHED(start, size, window_count, memset(bytes, byte, high - low))
}

void proofscope_copy(const volatile void *to, const volatile void *from, size_t size) {
  uintptr_t target = (uintptr_t)to, source = (uintptr_t)from;
  if (!is_vast(source)) {
    for (size_t done = 0, step; done < size; done += step) {
      step = is_vast(target) && rest_of_window(target + done) < size - done ? rest_of_window(target + done) : size - done;
      memmove(byte_at((char *)to + done), (char *)from + done, step);
    }
    return;
  }
  /* The two ranges may overlap, so all is read first. */
  int count = 0, known = window_count;
  struct piece { size_t offset, size; char *bytes; } *pieces = calloc(known + 1, sizeof *pieces);
  FOR_TOUCHED(source, size, known, (pieces[count++] = (struct piece){ low - source, high - low, memcpy(malloc(high - low), bytes, high - low) }))
  fill_bytes(to, 0, size);
  while (count--) proofscope_copy((char *)to + pieces[count].offset, pieces[count].bytes, pieces[count].size), free(pieces[count].bytes);
  free(pieces);
}

size_t __CPROVER_POINTER_OFFSET(const volatile void *pointer) { return (uintptr_t)pointer - proofscope_object_of(pointer).start; }

static size_t rest_of_object(const volatile void *pointer) {
  return proofscope_object_of(pointer).size - __CPROVER_POINTER_OFFSET(pointer);
}

_Bool __CPROVER_is_freeable(const volatile void *pointer) {
  return !pointer || (__CPROVER_DYNAMIC_OBJECT(pointer) && !__CPROVER_POINTER_OFFSET(pointer));
}

_Bool __CPROVER_pointer_in_range(const volatile void *low, const volatile void *pointer, const volatile void *high) {
  return __CPROVER_same_object(low, pointer) && __CPROVER_same_object(pointer, high) && low <= pointer && pointer <= high;
}

void __CPROVER_array_copy(const volatile void *to, const volatile void *from) {
  proofscope_copy(to, from, rest_of_object(from) < rest_of_object(to) ? rest_of_object(from) : rest_of_object(to));
}

void __CPROVER_array_replace(const volatile void *to, const volatile void *from) { __CPROVER_array_copy(to, from); }

_Bool __CPROVER_array_equal(const volatile void *a, const volatile void *b) {
  return rest_of_object(a) == rest_of_object(b) && !proofscope_memcmp((void *)a, (void *)b, rest_of_object(a));
}

void proofscope_array_set(const volatile void *to, const void *element, size_t size) {
  if (size == 1) return fill_bytes(to, *(char *)element, rest_of_object(to));
  for (size_t done = 0, all = rest_of_object(to); done + size <= all; done += size) proofscope_copy((char *)to + done, element, size);
}
