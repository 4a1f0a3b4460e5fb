/* What the rewritten units of a proof use. They are preprocessed already, so this includes nothing. */
typedef __SIZE_TYPE__ proofscope_size;
typedef __UINTPTR_TYPE__ proofscope_address;
typedef __int128 proofscope_wide;
#define PROOFSCOPE_HERE __FILE__, __LINE__
#define PROOFSCOPE_PLACE const char *file, int line
#define PROOFSCOPE_JOIN_(a, b) a##b
#define PROOFSCOPE_JOIN(a, b) PROOFSCOPE_JOIN_(a, b)
#define PROOFSCOPE_AT_START(order, code) \
  __attribute__((constructor(200 + order))) static void PROOFSCOPE_JOIN(proofscope_start_, __COUNTER__)(void) { code; }

/* Reports. As in CBMC, the run goes on after a failure, and ends where an assumption does not hold. */
void proofscope_fail(PROOFSCOPE_PLACE, const char *format, ...);
void proofscope_give_up(PROOFSCOPE_PLACE, const char *format, ...);
void proofscope_exclude(PROOFSCOPE_PLACE);
#define PROOFSCOPE_LACKS(name) (proofscope_give_up(PROOFSCOPE_HERE, "it uses %s, which only CBMC has", name), 0)
#define PROOFSCOPE_CHECK(holds, ...) ((holds) ? (void)0 : proofscope_fail(PROOFSCOPE_HERE, __VA_ARGS__))
#define __CPROVER_assert(holds, text) PROOFSCOPE_CHECK(holds, "assertion failed: %s", text)
#define __CPROVER_precondition(holds, text) PROOFSCOPE_CHECK(holds, "precondition failed: %s", text)
#define __CPROVER_postcondition __CPROVER_assert
#define __CPROVER_assume(...) ((__VA_ARGS__) ? (void)0 : proofscope_exclude(PROOFSCOPE_HERE))
#define proofscope_assert(...) PROOFSCOPE_CHECK((__VA_ARGS__), "assert failed: %s", #__VA_ARGS__)
#define proofscope___assert_fail(text, ...) PROOFSCOPE_CHECK(0, "assert failed: %s", text)
#define proofscope___assert_rtn(function, file, line, text) proofscope___assert_fail(text)
#define proofscope___VERIFIER_assume __CPROVER_assume
#define proofscope___VERIFIER_error() __CPROVER_assert(0, "assertion")
#define __CPROVER_cover(...) ((void)0)
#define __CPROVER_input(...) ((void)0)
#define __CPROVER_output(...) ((void)0)
#define __CPROVER_printf(...) ((void)0)
#define __CPROVER_fence(...) ((void)0)
#define __CPROVER_atomic_begin() ((void)0)
#define __CPROVER_atomic_end() ((void)0)
#define __CPROVER_bool _Bool
#define __CPROVER_size_t __SIZE_TYPE__
#define __CPROVER_ssize_t __PTRDIFF_TYPE__
#define __CPROVER_thread_local __thread

/* Choices. Off the record, they are 0 and use up no table. */
extern int proofscope_off_record;
void proofscope_set(const volatile void *to, proofscope_size size, const char *table, _Bool is_always);
void proofscope_register(const char *name, void *address);
#define PROOFSCOPE_SET(variable, table) proofscope_set(&(variable), sizeof(__typeof__(variable)), table, 1)
#define PROOFSCOPE_SET_IF_CHOSEN(variable, table) proofscope_set(&(variable), sizeof(__typeof__(variable)), table, 0)
#define PROOFSCOPE_SET_ONCE PROOFSCOPE_SET_IF_CHOSEN
#define PROOFSCOPE_SKIP(variable, table) proofscope_set(0, 0, table, 0)
void __CPROVER_havoc_object(const volatile void *pointer);
void __CPROVER_havoc_slice(const volatile void *start, proofscope_size size);

/* Objects. A pointer to none has the number 0 if it is null, and 1 if not. */
typedef struct {
  proofscope_address start;
  proofscope_size size;
  enum { proofscope_none, proofscope_unknown, proofscope_static, proofscope_stack, proofscope_heap } kind;
  _Bool is_gone;
} proofscope_object;
proofscope_object proofscope_object_of(const volatile void *pointer);
const char *proofscope_fault(const volatile void *from, const volatile void *start, proofscope_size size);
void proofscope_copy(const volatile void *to, const volatile void *from, proofscope_size size);
#define PROOFSCOPE_OK(pointer, size, ...) \
  ({ __auto_type proofscope_p = (pointer); !proofscope_fault((void *)proofscope_p, (void *)proofscope_p, size); })
#define __CPROVER_r_ok(pointer, ...) PROOFSCOPE_OK(pointer, ##__VA_ARGS__, sizeof *proofscope_p)
#define __CPROVER_w_ok __CPROVER_r_ok
#define __CPROVER_rw_ok __CPROVER_r_ok
#define __CPROVER_OBJECT_SIZE(pointer) (proofscope_object_of(pointer).size)
#define __CPROVER_POINTER_OBJECT(pointer) ((proofscope_size)proofscope_object_of(pointer).start)
#define __CPROVER_DYNAMIC_OBJECT(pointer) (proofscope_object_of(pointer).kind == proofscope_heap)
#define __CPROVER_LIVE_OBJECT(pointer) __CPROVER_r_ok(pointer, 0)
#define __CPROVER_WRITEABLE_OBJECT __CPROVER_LIVE_OBJECT
#define __CPROVER_was_freed(pointer) (proofscope_object_of(pointer).is_gone)
#define __CPROVER_same_object(a, b) (__CPROVER_POINTER_OBJECT(a) == __CPROVER_POINTER_OBJECT(b))
proofscope_size __CPROVER_POINTER_OFFSET(const volatile void *pointer);
_Bool __CPROVER_is_freeable(const volatile void *pointer);
_Bool __CPROVER_pointer_in_range(const volatile void *low, const volatile void *pointer, const volatile void *high);
#define __CPROVER_pointer_in_range_dfcc __CPROVER_pointer_in_range
void __CPROVER_array_copy(const volatile void *to, const volatile void *from);
void __CPROVER_array_replace(const volatile void *to, const volatile void *from);
_Bool __CPROVER_array_equal(const volatile void *a, const volatile void *b);
void proofscope_array_set(const volatile void *to, const void *element, proofscope_size size);
#define __CPROVER_array_set(to, value) \
  ({ __typeof__(*(to)) proofscope_v = (value); proofscope_array_set(to, &proofscope_v, sizeof proofscope_v); })

/* Accesses. `from` is the pointer that the address was computed from. */
enum { PROOFSCOPE_CHECKED, PROOFSCOPE_LENIENT };
void *proofscope_at(proofscope_address from, proofscope_address start, proofscope_size size, int how, PROOFSCOPE_PLACE);
#define PROOFSCOPE_FROM(pointer, count) ((proofscope_address)pointer - (count) * sizeof *pointer)
/* Naming an array or a function accesses nothing, and has to give the program's own address. */
#define PROOFSCOPE_THROUGH(how, pointer, count, size, place) \
  (PROOFSCOPE_IS_ARRAY(PROOFSCOPE_POINTER(place)) \
     ? pointer \
     : (__typeof__(pointer))proofscope_at(PROOFSCOPE_FROM(pointer, count), (proofscope_address)pointer, size, PROOFSCOPE_##how, PROOFSCOPE_HERE))
#define PROOFSCOPE_AT(how, pointer, count, place) PROOFSCOPE_THROUGH(how, pointer, count, sizeof *pointer, place)
/* A block may be shorter than its struct, and a member may be a bit-field, so the sanitizer sees to the end. */
#define PROOFSCOPE_MEMBER(how, pointer, count, place) PROOFSCOPE_THROUGH(how, pointer, count, -sizeof *pointer, place)
void proofscope_check_primitive(const volatile void *pointer, PROOFSCOPE_PLACE);
#define PROOFSCOPE_IS_ARRAY(value) (!__builtin_types_compatible_p(__typeof__(value), __typeof__(((void)0, value))))

/* Arithmetic. Each macro takes operands of any type, and does nothing for those that its check is not about. */
#define PROOFSCOPE_IS(class, value) (__builtin_classify_type(((void)0, value)) == class)
#define PROOFSCOPE_INTEGER(value) __builtin_choose_expr(PROOFSCOPE_IS(1, value), ((void)0, value), 0)
#define PROOFSCOPE_POINTER(value) __builtin_choose_expr(PROOFSCOPE_IS(5, value), value, (char *)0)
#define PROOFSCOPE_COMMON(a, b) __typeof__(PROOFSCOPE_INTEGER(a) + PROOFSCOPE_INTEGER(b))
#define PROOFSCOPE_OVERFLOWS(verb, a, b) \
  __builtin_##verb##_overflow((PROOFSCOPE_COMMON(a, b))PROOFSCOPE_INTEGER(a), (PROOFSCOPE_COMMON(a, b))PROOFSCOPE_INTEGER(b), &(PROOFSCOPE_COMMON(a, b)){ 0 })
#define __CPROVER_overflow_plus(a, b) PROOFSCOPE_OVERFLOWS(add, a, b)
#define __CPROVER_overflow_minus(a, b) PROOFSCOPE_OVERFLOWS(sub, a, b)
#define __CPROVER_overflow_mult(a, b) PROOFSCOPE_OVERFLOWS(mul, a, b)
#define __CPROVER_overflow_unary_minus(a) PROOFSCOPE_OVERFLOWS(sub, 0, a)
#define PROOFSCOPE_IS_RECORD(value) (PROOFSCOPE_IS(12, value) || PROOFSCOPE_IS(13, value))
#define PROOFSCOPE_SCALAR(value) __builtin_choose_expr(PROOFSCOPE_IS_RECORD(value), 0, value)
#define PROOFSCOPE_EQUAL(a, b) (PROOFSCOPE_IS_RECORD(a) ? !proofscope_memcmp(&a, &b, sizeof a) : PROOFSCOPE_SCALAR(a) == PROOFSCOPE_SCALAR(b))
#define __CPROVER_abs __builtin_abs
#define __CPROVER_labs __builtin_labs
#define __CPROVER_fabs __builtin_fabs
#define __CPROVER_fabsf __builtin_fabsf
#define __CPROVER_isnand __builtin_isnan
#define __CPROVER_isnanf __builtin_isnan
#define __CPROVER_isinfd __builtin_isinf
#define __CPROVER_isinff __builtin_isinf
#define __CPROVER_isfinited __builtin_isfinite
#define __CPROVER_isfinitef __builtin_isfinite
#define PROOFSCOPE_CHECK_UNSIGNED(verb, sign, a, b) \
  PROOFSCOPE_CHECK(!PROOFSCOPE_IS(1, a) || !PROOFSCOPE_IS(1, b) || (PROOFSCOPE_COMMON(a, b))-1 < 0 || !PROOFSCOPE_OVERFLOWS(verb, a, b), \
                   "unsigned integer overflow: %llu " sign " %llu", (unsigned long long)PROOFSCOPE_INTEGER(a), (unsigned long long)PROOFSCOPE_INTEGER(b))
void proofscope_check_fits(proofscope_wide value, proofscope_wide converted, PROOFSCOPE_PLACE);
#define PROOFSCOPE_CHECK_FITS(target, value) \
  if (PROOFSCOPE_IS(1, target) && !__builtin_types_compatible_p(__typeof__(((void)0, target)), _Bool)) \
  proofscope_check_fits(PROOFSCOPE_INTEGER(value), (__typeof__(PROOFSCOPE_INTEGER(target)))PROOFSCOPE_INTEGER(value), PROOFSCOPE_HERE)
#define PROOFSCOPE_CHECK_OPERANDS(a, b) \
  if (PROOFSCOPE_IS(1, a) && PROOFSCOPE_IS(1, b)) { PROOFSCOPE_CHECK_FITS((PROOFSCOPE_COMMON(a, b))0, a); PROOFSCOPE_CHECK_FITS((PROOFSCOPE_COMMON(a, b))0, b); }
#define PROOFSCOPE_CHECK_STORE(target, a, operator, b) \
  if (PROOFSCOPE_IS(1, b)) { __auto_type proofscope_v = PROOFSCOPE_INTEGER(a) operator PROOFSCOPE_INTEGER(b); PROOFSCOPE_CHECK_FITS(target, proofscope_v); }
void proofscope_check_sum(proofscope_address from, proofscope_wide bytes, PROOFSCOPE_PLACE);
void proofscope_check_relation(const volatile void *a, const volatile void *b, PROOFSCOPE_PLACE);
#define PROOFSCOPE_CHECK_OFFSET(pointer, sign, count) \
  if (PROOFSCOPE_IS(5, pointer) && PROOFSCOPE_IS(1, count)) \
  proofscope_check_sum((proofscope_address)PROOFSCOPE_POINTER(pointer), sign(proofscope_wide)(long)PROOFSCOPE_INTEGER(count) * sizeof *PROOFSCOPE_POINTER(pointer), PROOFSCOPE_HERE)
#define PROOFSCOPE_CHECK_SUM(a, sign, b) PROOFSCOPE_CHECK_OFFSET(a, sign, b); PROOFSCOPE_CHECK_OFFSET(b, +, a)
#define PROOFSCOPE_CHECK_ELEMENT(pointer, count) \
  proofscope_check_sum(PROOFSCOPE_FROM(pointer, count), (proofscope_wide)count * sizeof *pointer, PROOFSCOPE_HERE)
#define PROOFSCOPE_CHECK_RELATION(a, b) \
  if (PROOFSCOPE_IS(5, a) && PROOFSCOPE_IS(5, b)) proofscope_check_relation(PROOFSCOPE_POINTER(a), PROOFSCOPE_POINTER(b), PROOFSCOPE_HERE)

/* Quantifiers. The limits only narrow the search, and the body decides. */
typedef struct { proofscope_wide next, last; long tried; _Bool is_found; } proofscope_range;
_Bool proofscope_searches(proofscope_range *range, PROOFSCOPE_PLACE);
#define PROOFSCOPE_RANGE(range, variable) \
  proofscope_range range = { (__typeof__(variable))-1 < 0 ? -((proofscope_wide)1 << (8 * sizeof variable - 1)) : 0 }; \
  range.last = range.next + ((proofscope_wide)1 << 8 * sizeof variable) - 1
#define PROOFSCOPE_LIMIT(variable, limit) ((proofscope_wide)(PROOFSCOPE_COMMON(variable, limit))limit)
#define PROOFSCOPE_AT_LEAST(range, variable, limit) if (PROOFSCOPE_LIMIT(variable, limit) > range.next) range.next = PROOFSCOPE_LIMIT(variable, limit)
#define PROOFSCOPE_AT_MOST(range, variable, limit) if (PROOFSCOPE_LIMIT(variable, limit) < range.last) range.last = PROOFSCOPE_LIMIT(variable, limit)
#define PROOFSCOPE_SEARCH(range, variable) for (; variable = range.next, proofscope_searches(&range, PROOFSCOPE_HERE); range.next++)

/* Contracts. */
void proofscope_begin_clauses(_Bool is_assumed);
_Bool proofscope_is_fresh(const volatile void *place, proofscope_size size);
_Bool proofscope_pointer_equals(const volatile void *place, const volatile void *other);
#define __CPROVER_is_fresh(pointer, size) proofscope_is_fresh(&pointer, size)
#define __CPROVER_pointer_equals(pointer, other) proofscope_pointer_equals(&pointer, other)
#define PROOFSCOPE_ASSUME_CLAUSE(name, holds) __CPROVER_assume(holds)
#define PROOFSCOPE_CHECK_CLAUSE(name, holds) PROOFSCOPE_CHECK(holds, name " is false")
#define PROOFSCOPE_STORE(variable, value) ({ __auto_type proofscope_v = value; proofscope_copy(&variable, &proofscope_v, sizeof variable); })
void *proofscope_save(void *old, const volatile void *from, proofscope_size size);
#define PROOFSCOPE_SAVE(saved, value) \
  ({ __auto_type proofscope_v = ((void)0, value); \
     saved = proofscope_save(saved, __builtin_choose_expr(PROOFSCOPE_IS_ARRAY(value), proofscope_v, &proofscope_v), sizeof(__typeof__(value))); })
#define PROOFSCOPE_SAVED(saved, value) (*(__typeof__(value) *)saved)

typedef struct {
  const void *frame;
  int count, first_block;
  struct { proofscope_address start; proofscope_size size; } all[64];
} proofscope_targets;
void proofscope_add_target(proofscope_targets *targets, const volatile void *start, proofscope_size size);
void proofscope_add_rest(proofscope_targets *targets, const volatile void *start);
void proofscope_allow(proofscope_targets *targets);
void proofscope_havoc(const proofscope_targets *targets, const volatile void *argument, const char *table);
void *proofscope_written(const volatile void *start, proofscope_size size, PROOFSCOPE_PLACE);
#define __CPROVER_object_upto(start, size) proofscope_add_target(&proofscope_assigns, start, size)
#define __CPROVER_assignable(start, size, is_pointer) __CPROVER_object_upto(start, size)
#define __CPROVER_typed_target(place) __CPROVER_object_upto(&place, sizeof place)
#define __CPROVER_object_from(start) proofscope_add_rest(&proofscope_assigns, start)
#define __CPROVER_object_whole(pointer) __CPROVER_object_from((void *)proofscope_object_of(pointer).start)
#define PROOFSCOPE_HAVOC(argument, table) proofscope_havoc(&proofscope_assigns, PROOFSCOPE_POINTER(argument), table)
#define PROOFSCOPE_CHANGE(argument, table) proofscope_havoc(0, PROOFSCOPE_POINTER(argument), table)
#define PROOFSCOPE_CHECK_WRITE(place) proofscope_written(&place, sizeof place, PROOFSCOPE_HERE)
#define PROOFSCOPE_WRITTEN(pointer) \
  ({ __auto_type proofscope_w = pointer; (__typeof__(proofscope_w))proofscope_written(proofscope_w, sizeof *proofscope_w, PROOFSCOPE_HERE); })

typedef struct { long rounds; _Bool is_over; proofscope_wide measures[8]; } proofscope_loop;
void proofscope_invariant(const proofscope_loop *loop, _Bool holds, PROOFSCOPE_PLACE);
void proofscope_decreases(proofscope_loop *loop, PROOFSCOPE_PLACE, const proofscope_wide measures[8]);
#define PROOFSCOPE_LOOP(loop) for (proofscope_loop loop = { 0 }; !loop.is_over; loop.is_over = 1)
#define PROOFSCOPE_DECREASES(loop, file, line, ...) proofscope_decreases(loop, file, line, (proofscope_wide[8]){ __VA_ARGS__ })

/* The models of the C library. */
void *proofscope_malloc(proofscope_size size);
void *proofscope_calloc(proofscope_size count, proofscope_size size);
void *proofscope_realloc(void *old, proofscope_size size);
int proofscope_posix_memalign(void **result, proofscope_size alignment, proofscope_size size);
char *proofscope_strdup(const char *text);
void proofscope_free(void *block);
void *proofscope_memcpy(void *to, const void *from, proofscope_size size);
void *proofscope_memmove(void *to, const void *from, proofscope_size size);
void *proofscope_memset(void *to, int byte, proofscope_size size);
int proofscope_memcmp(const void *a, const void *b, proofscope_size size);
void *proofscope_memchr(const void *start, int byte, proofscope_size size);
proofscope_size proofscope_strlen(const char *text);
int proofscope_strcmp(const char *a, const char *b);
int proofscope_strncmp(const char *a, const char *b, proofscope_size most);
void proofscope_abort(void);
void proofscope_exit(int status);
#define proofscope__exit proofscope_exit
#define proofscope__Exit proofscope_exit
