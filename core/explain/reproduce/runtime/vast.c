/* A block that is too large for real memory has addresses that the machine lacks, as all objects have in CBMC.
   Each access to it is translated, into a window that is made when it is first touched. */
enum { SLOT_BITS = 57, MOST_VAST = 62, WINDOW = 1 << 16, MOST_WINDOWS = LARGEST_REAL / WINDOW };
/* The solver likes offsets near powers of two, and no access may straddle two windows. */
enum { SKEW = 0x5a50 };

typedef struct { uintptr_t start, end; } span;
static struct { span span; char *bytes; } windows[MOST_WINDOWS];
/* What has been set to one byte, the newest last. A window takes that over when it is made. */
static struct { span span; int byte; } *fills;
static int vast_count, window_count, fill_count;

static uintptr_t slot_of(uintptr_t address) { return (address + ((uintptr_t)1 << (SLOT_BITS - 2))) >> SLOT_BITS; }
static _Bool is_vast(uintptr_t address) { return slot_of(address) >= 1 && slot_of(address) <= vast_count; }

static size_t rest_of_window(uintptr_t address) { return WINDOW - (address + SKEW) % WINDOW; }

static _Bool overlap(span a, span b, span *both) {
  *both = (span){ a.start > b.start ? a.start : b.start, a.end < b.end ? a.end : b.end };
  return both->start < both->end;
}

/* The memory for an address, which goes on to the end of its window. */
static char *byte_at(const volatile void *pointer) {
  uintptr_t address = (uintptr_t)pointer, end = address + rest_of_window(address);
  span own = { end - WINDOW, end }, both;
  if (!is_vast(address)) return (char *)pointer;
  for (int index = window_count; index--;)
    if (windows[index].span.end == end) return windows[index].bytes + (address - own.start);
  if (window_count == MOST_WINDOWS)
    proofscope_give_up(NULL, 0, "it touches more than %d MiB of an object that is too large to allocate", LARGEST_REAL >> 20);
  char *bytes = calloc(1, WINDOW);
  for (int index = 0; index < fill_count; index++)
    if (overlap(fills[index].span, own, &both)) memset(bytes + (both.start - own.start), fills[index].byte, both.end - both.start);
  windows[window_count].span = own;
  windows[window_count++].bytes = bytes;
  return bytes + (address - own.start);
}

/* The address of the program's that some memory stands for. */
static uintptr_t address_of(const volatile void *memory) {
  for (int index = 0; index < window_count; index++)
    if ((uintptr_t)memory - (uintptr_t)windows[index].bytes < WINDOW)
      return windows[index].span.start + ((char *)memory - windows[index].bytes);
  return (uintptr_t)memory;
}

static void fill_bytes(const volatile void *to, int byte, size_t size) {
  span own = { (uintptr_t)to, (uintptr_t)to + size }, both;
  if (!is_vast(own.start)) return (void)memset((void *)to, byte, size);
  if (fill_count % 64 == 0) fills = realloc(fills, (fill_count + 64) * sizeof *fills);
  fills[fill_count].span = own;
  fills[fill_count++].byte = byte;
  for (int index = 0; index < window_count; index++)
    if (overlap(windows[index].span, own, &both)) memset(byte_at((void *)both.start), byte, both.end - both.start);
}

static void copy_from_vast(char *to, uintptr_t from, size_t size) {
  span own = { from, from + size }, both;
  int count = 0, known_fills = fill_count;
  /* The two ranges may overlap, so all is read first. */
  struct piece { size_t offset, size; char *bytes; } *pieces = calloc(window_count + 1, sizeof *pieces);
  for (int index = 0; index < window_count; index++)
    if (overlap(windows[index].span, own, &both)) {
      size_t length = both.end - both.start;
      pieces[count++] = (struct piece){ both.start - from, length, memcpy(malloc(length), byte_at((void *)both.start), length) };
    }
  fill_bytes(to, 0, size);
  for (int index = 0; index < known_fills; index++)
    if (overlap(fills[index].span, own, &both)) fill_bytes(to + (both.start - from), fills[index].byte, both.end - both.start);
  while (count--) {
    proofscope_copy(to + pieces[count].offset, pieces[count].bytes, pieces[count].size);
    free(pieces[count].bytes);
  }
  free(pieces);
}

void proofscope_copy(const volatile void *to, const volatile void *from, size_t size) {
  uintptr_t target = (uintptr_t)to;
  if (is_vast((uintptr_t)from)) return copy_from_vast((char *)to, (uintptr_t)from, size);
  for (size_t done = 0, step; done < size; done += step) {
    step = is_vast(target) && rest_of_window(target + done) < size - done ? rest_of_window(target + done) : size - done;
    memmove(byte_at((char *)to + done), (char *)from + done, step);
  }
}
