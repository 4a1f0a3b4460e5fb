void proofscope_harness(void);

static void *run(void *unused) {
  proofscope_harness();
  for (int index = 0; CHECKS_LEAKS && index < block_count; index++)
    if (blocks[index].may_leak && !blocks[index].object.is_gone)
      proofscope_fail(NULL, 0, "memory leak: a block of %zu bytes is never freed", blocks[index].object.size);
  finish();
  return unused;
}

/* CBMC's stack has no limit. */
int main(void) {
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, LARGEST_STACK);
  if (pthread_create(&thread, &attributes, run, NULL) || pthread_join(thread, NULL))
    proofscope_give_up(NULL, 0, "no thread with a stack of %d MiB can be started", LARGEST_STACK >> 20);
}
