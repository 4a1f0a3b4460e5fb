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
