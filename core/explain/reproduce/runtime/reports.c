enum { MOST_FAILURES = 200 };
static int failures;

static void finish(void) {
  fflush(NULL);
  _Exit(failures > 0);
}

static void say(PROOFSCOPE_PLACE, const char *kind, const char *format, va_list arguments) {
  if (file) fprintf(stderr, "%s:%d: ", file, line);
  fprintf(stderr, "%s: ", kind);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
}

/* A model of the C library has no file. The stack tells where it was called. */
void proofscope_fail(PROOFSCOPE_PLACE, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  say(file, line, "failure", format, arguments);
  va_end(arguments);
  __sanitizer_print_stack_trace();
  if (++failures == MOST_FAILURES) finish();
}

void proofscope_give_up(PROOFSCOPE_PLACE, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  say(file, line, "cannot go on", format, arguments);
  va_end(arguments);
  _Exit(3);
}

void proofscope_exclude(PROOFSCOPE_PLACE) {
  fprintf(stderr, "%s:%d: assumption broken: it rules out these inputs\n", file, line);
  finish();
}

/* To CBMC, both end a path that has not failed. */
void proofscope_abort(void) { finish(); }
void proofscope_exit(int status) { finish(); }
