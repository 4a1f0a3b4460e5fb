enum { MOST_TRIED = 1 << 22, MOST_ROUNDS = 1 << 22, MOST_FRESH = 64 };

void proofscope_check_fits(proofscope_wide given, proofscope_wide converted, PROOFSCOPE_PLACE) {
  if (given == converted) return;
  proofscope_fail(file, line, "conversion changes %s%llu to %s%llu", given < 0 ? "-" : "", (unsigned long long)(given < 0 ? -given : given),
                  converted < 0 ? "-" : "", (unsigned long long)(converted < 0 ? -converted : converted));
}

void proofscope_check_sum(uintptr_t from, proofscope_wide bytes, PROOFSCOPE_PLACE) {
  const char *fault = proofscope_fault((void *)from, (void *)(from + (uintptr_t)bytes), 0);
  if (fault) proofscope_fail(file, line, "pointer arithmetic: %s", fault);
}

void proofscope_check_relation(const volatile void *a, const volatile void *b, PROOFSCOPE_PLACE) {
  const char *fault = proofscope_fault(a, a, 0) ?: proofscope_fault(b, b, 0);
  if (fault) proofscope_fail(file, line, "pointer relation: %s", fault);
  else if (proofscope_object_of(a).kind != proofscope_unknown && !__CPROVER_same_object(a, b))
    proofscope_fail(file, line, "pointer relation: different objects");
}

void proofscope_check_primitive(const volatile void *pointer, PROOFSCOPE_PLACE) {
  proofscope_object object = proofscope_object_of(pointer);
  const char *fault = object.kind || object.start ? proofscope_fault(pointer, pointer, 0) : NULL;
  if (fault) proofscope_fail(file, line, "pointer primitive: %s", fault);
}

_Bool proofscope_searches(proofscope_range *range, PROOFSCOPE_PLACE) {
  if (range->is_found || range->next > range->last) return 0;
  if (++range->tried > MOST_TRIED) proofscope_give_up(file, line, "a quantifier ranges over more than %d values", MOST_TRIED);
  return 1;
}

void proofscope_invariant(const proofscope_loop *loop, _Bool holds, PROOFSCOPE_PLACE) {
  if (loop->rounds > MOST_ROUNDS) proofscope_give_up(file, line, "a loop runs for more than %d rounds", MOST_ROUNDS);
  if (!holds && loop->rounds) proofscope_fail(file, line, "loop invariant is false after round %ld", loop->rounds);
  else if (!holds) proofscope_fail(file, line, "loop invariant is false on entry");
}

void proofscope_decreases(proofscope_loop *loop, PROOFSCOPE_PLACE, const proofscope_wide measures[8]) {
  int at = 0;
  while (at < 7 && measures[at] == loop->measures[at]) at++;
  if (loop->rounds && measures[at] >= loop->measures[at])
    proofscope_fail(file, line, "decreases clause does not fall in round %ld", loop->rounds);
  memcpy(loop->measures, measures, sizeof loop->measures);
}

static _Bool is_assuming;
static uintptr_t fresh[MOST_FRESH];
static int fresh_count;

void proofscope_begin_clauses(_Bool is_assumed) { is_assuming = is_assumed, fresh_count = 0; }

_Bool proofscope_is_fresh(const volatile void *place, size_t size) {
  char **pointer = (char **)place;
  if (is_assuming) {
    const value *given = next_of("__CPROVER_is_fresh()");
    int object = given && given->parts->kind == TO_OBJECT ? given->parts->object : -1;
    /* A parameter may point to it already, as a predicate has only a copy to set. */
    if (object >= 0 && made[object] && objects[object].size == size) *pointer = made[object];
    else *pointer = object >= 0 ? make(object, size, 0) : new_block(size, 0);
    return 1;
  }
  uintptr_t start = proofscope_object_of(*pointer).start;
  for (int index = 0; index < fresh_count; index++)
    if (fresh[index] == start) return 0;
  if (fresh_count < MOST_FRESH) fresh[fresh_count++] = start;
  return !proofscope_fault(*pointer, *pointer, size);
}

_Bool proofscope_pointer_equals(const volatile void *place, const volatile void *other) {
  if (is_assuming) *(const volatile void **)place = other;
  return *(void **)place == other;
}

void *proofscope_save(void *old, const volatile void *from, size_t size) {
  free(old);
  void *saved = calloc(1, size);
  if (!proofscope_fault(from, from, size)) proofscope_copy(saved, from, size);
  return saved;
}

static const proofscope_targets *allowed;

void proofscope_add_target(proofscope_targets *targets, const volatile void *start, size_t size) {
  if (proofscope_fault(start, start, size) || targets->count == sizeof targets->all / sizeof *targets->all) return;
  targets->all[targets->count].start = (uintptr_t)start;
  targets->all[targets->count++].size = size;
}

void proofscope_add_rest(proofscope_targets *targets, const volatile void *start) {
  proofscope_add_target(targets, start, rest_of_object(start));
}

void proofscope_allow(proofscope_targets *targets) {
  if ((allowed = targets)) targets->first_block = block_count;
}

/* A function may write its own variables, the blocks that it has allocated, and its targets. */
void *proofscope_written(const volatile void *memory, size_t size, PROOFSCOPE_PLACE) {
  uintptr_t start = address_of(memory);
  block *own = block_at(start);
  _Bool is_allowed = !allowed || !size || (own && own - blocks >= allowed->first_block && start - own->object.start + size <= own->object.size) ||
                     (start < (uintptr_t)allowed->frame && start > (uintptr_t)__builtin_frame_address(0));
  for (int index = 0; !is_allowed && index < allowed->count; index++)
    is_allowed = start >= allowed->all[index].start && start + size <= allowed->all[index].start + allowed->all[index].size;
  if (!is_allowed) proofscope_fail(file, line, "assigns clause does not allow this write");
  return (void *)memory;
}

/* The table has all of the object that an argument points to, if the call has changed it. Without targets, all may change. */
void proofscope_havoc(const proofscope_targets *targets, const volatile void *argument, const char *name) {
  const value *given = next_of(name);
  proofscope_object object = proofscope_object_of(argument);
  if (!given || !given->size || proofscope_fault(argument, argument, 0)) return;
  for (int index = 0; index < (targets ? targets->count : 1); index++) {
    size_t offset = targets ? targets->all[index].start - object.start : 0, size = targets ? targets->all[index].size : object.size;
    if (offset >= object.size) continue;
    fill_bytes((char *)object.start + offset, 0, size);
    fill((void *)object.start, offset, offset + size, given);
  }
}
