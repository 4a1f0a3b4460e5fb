/* Hands out the values of `tables`, and makes the `objects` that they point to. */
int proofscope_off_record;
static char *made[sizeof objects / sizeof *objects];
static struct name { const char *text; char *address; struct name *next; } *names;

void proofscope_register(const char *text, void *address) {
  struct name *name = malloc(sizeof *name);
  *name = (struct name){ text, address, names };
  names = name;
}

static const value *next_of(const char *name) {
  for (table *one = tables; one->name && !proofscope_off_record; one++)
    if (!strcmp(one->name, name)) return one->values[one->used].parts ? &one->values[one->used++] : NULL;
  return NULL;
}

static char *make(int object, size_t size, _Bool may_leak);

static char *target_of(const part *pointer) {
  if (pointer->kind == TO_OBJECT)
    return (made[pointer->object] ?: make(pointer->object, objects[pointer->object].size, 0)) + pointer->size;
  for (struct name *name = names; name; name = name->next)
    if (!strcmp(name->text, pointer->data)) return name->address + pointer->size;
  return (char *)INVALID;
}

/* Writes those bytes of a value that lie from `from` up to `end`. */
static void fill(const volatile void *start, size_t from, size_t end, const value *given) {
  for (const part *one = given ? given->parts : NULL; one && one->kind != END; one++) {
    size_t size = one->kind == OF_BYTES ? one->size : sizeof(void *);
    size_t low = one->offset > from ? one->offset : from, high = one->offset + size < end ? one->offset + size : end;
    if (low >= high) continue;
    char *pointer = one->kind == OF_BYTES ? NULL : target_of(one);
    const char *bytes = one->kind == OF_BYTES ? one->data : (char *)&pointer;
    proofscope_copy((char *)start + low, bytes + (low - one->offset), high - low);
  }
}

static char *make(int object, size_t size, _Bool may_leak) {
  char *start = made[object] = new_block(size, may_leak);
  fill(start, 0, size, &objects[object]);
  return start;
}

/* An allocation is recorded as the pointer that it gave. One beyond the record succeeds, if it can in CBMC. */
static char *allocate(const char *name, size_t size) {
  const value *given = next_of(name);
  if (!given) return size > (HAS_VAST_OBJECTS ? (size_t)1 << 55 : LARGEST_REAL) ? NULL : new_block(size, 1);
  return given->parts->kind == TO_OBJECT ? make(given->parts->object, size, 1) : NULL;
}

void proofscope_set(const volatile void *to, size_t size, const char *name, _Bool is_always) {
  const value *given = next_of(name);
  if (!size || (!given && !is_always)) return;
  fill_bytes(to, 0, size);
  fill(to, 0, size, given);
}

void __CPROVER_havoc_object(const volatile void *pointer) {
  proofscope_object object = proofscope_object_of(pointer);
  proofscope_set((void *)object.start, object.is_gone ? 0 : object.size, "__CPROVER_havoc_object()", 1);
}

void __CPROVER_havoc_slice(const volatile void *start, size_t size) {
  const char *fault = proofscope_fault(start, start, size);
  if (fault) proofscope_fail(NULL, 0, "%s in a havoc of %zu bytes", fault, size);
  proofscope_set(start, fault ? 0 : size, "__CPROVER_havoc_slice()", 1);
}
