// A list of timers. Expiring one reads it after it has been freed.
#include <stdlib.h>

unsigned nondet_unsigned(void);

struct timer {
  unsigned deadline;
  struct timer *next;
};

static void schedule(struct timer **list, unsigned deadline) {
  struct timer *timer = malloc(sizeof *timer);
  if (timer == NULL)
    return;
  while (*list != NULL && (*list)->deadline < deadline)
    list = &(*list)->next;
  timer->deadline = deadline;
  timer->next = *list;
  *list = timer;
}

static void expire(struct timer **list, unsigned now) {
  while (*list != NULL && (*list)->deadline <= now) {
    struct timer *due = *list;
    free(due);
    *list = due->next;
  }
}

// proofscope: --unwind 4
void expire_harness(void) {
  struct timer *timers = NULL;
  schedule(&timers, 30);
  schedule(&timers, 10);
  unsigned now = nondet_unsigned();
  expire(&timers, now);
}
