/* The functions of the C library that allocate, or that may be given a vast object. Their preconditions are CBMC's. */
static _Bool require(const void *start, size_t size, const char *text) {
  const char *fault = proofscope_fault(start, start, size);
  if (fault) proofscope_fail(NULL, 0, "precondition failed: %s (%s)", text, fault);
  return !fault;
}

static _Bool require_target(void *start, size_t size, const char *text) {
  _Bool is_valid = require(start, size, text);
  if (CHECKS_WRITES) proofscope_written(start, size, NULL, 0);
  return is_valid;
}

void *proofscope_malloc(size_t size) { return allocate("malloc()", size); }

void *proofscope_calloc(size_t count, size_t size) {
  return allocate("calloc()", __builtin_mul_overflow(count, size, &size) ? SIZE_MAX : size);
}

int proofscope_posix_memalign(void **result, size_t alignment, size_t size) {
  char *start = allocate("posix_memalign()", size);
  if (alignment % sizeof(void *) || !alignment || alignment & (alignment - 1)) return EINVAL;
  return start ? (*result = start, 0) : ENOMEM;
}

void proofscope_free(void *start) {
  proofscope_object object = proofscope_object_of(start);
  if (!start) return;
  _Bool is_valid = require(start, 0, "free argument must be NULL or valid pointer");
  const char *fault = object.kind != proofscope_heap       ? "free argument must be dynamic object"
                      : object.start != (uintptr_t)start ? "free argument has offset zero"
                      : object.is_gone                   ? "double free"
                                                         : NULL;
  if (fault) proofscope_fail(NULL, 0, "precondition failed: %s", fault);
  if (fault || !is_valid) return;
  block *own = block_at(object.start);
  if (own) own->object.is_gone = 1;
  if (!is_vast(object.start)) real_bytes -= own ? object.size : 0, free(start);
}

void *proofscope_realloc(void *old, size_t size) {
  if (old && !__CPROVER_DYNAMIC_OBJECT(old)) proofscope_fail(NULL, 0, "precondition failed: realloc argument is dynamic object");
  char *start = allocate("realloc()", size);
  if (start && old && !proofscope_fault(old, old, 0)) __CPROVER_array_copy(start, old);
  if (start || !size) proofscope_free(old);
  return start;
}

void *proofscope_memcpy(void *to, const void *from, size_t size) {
  uintptr_t distance = to > from ? (uintptr_t)to - (uintptr_t)from : (uintptr_t)from - (uintptr_t)to;
  if (distance < size && __CPROVER_same_object(to, from)) proofscope_fail(NULL, 0, "precondition failed: memcpy src/dst overlap");
  _Bool is_readable = require(from, size, "memcpy source region readable");
  if (require_target(to, size, "memcpy destination region writeable") && is_readable) proofscope_copy(to, from, size);
  return to;
}

void *proofscope_memmove(void *to, const void *from, size_t size) {
  _Bool is_readable = require(from, size, "memmove source region readable");
  if (require_target(to, size, "memmove destination region writeable") && is_readable) proofscope_copy(to, from, size);
  return to;
}

void *proofscope_memset(void *to, int byte, size_t size) {
  if (require_target(to, size, "memset destination region writeable")) fill_bytes(to, byte, size);
  return to;
}

static unsigned char read_at(const void *start, size_t index) {
  return *(unsigned char *)proofscope_at((uintptr_t)start, (uintptr_t)start + index, 1, PROOFSCOPE_CHECKED, NULL, 0);
}

int proofscope_memcmp(const void *a, const void *b, size_t size) {
  _Bool is_readable = require(a, size, "memcmp region 1 readable");
  if (!require(b, size, "memcpy region 2 readable") || !is_readable) return 0;
  for (size_t index = 0; index < size; index++) {
    int difference = (unsigned char)*byte_at((char *)a + index) - (unsigned char)*byte_at((char *)b + index);
    if (difference) return difference;
  }
  return 0;
}

void *proofscope_memchr(const void *start, int byte, size_t size) {
  for (size_t index = 0; index < size; index++)
    if (read_at(start, index) == (unsigned char)byte) return (char *)start + index;
  return NULL;
}

size_t proofscope_strlen(const char *text) {
  size_t length = 0;
  while (read_at(text, length)) length++;
  return length;
}

int proofscope_strncmp(const char *a, const char *b, size_t most) {
  for (size_t index = 0; index < most; index++) {
    unsigned char left = read_at(a, index), right = read_at(b, index);
    if (left != right || !left) return (left > right) - (left < right);
  }
  return 0;
}

int proofscope_strcmp(const char *a, const char *b) { return proofscope_strncmp(a, b, SIZE_MAX); }

char *proofscope_strdup(const char *text) {
  size_t size = proofscope_strlen(text) + 1;
  char *copy = allocate("strdup()", size);
  if (copy) proofscope_copy(copy, text, size);
  return copy;
}
