/* The notation of a test's choices. A value is 0 but for its parts. */
typedef struct {
  enum { END, OF_BYTES, TO_OBJECT, TO_NAME } kind;
  size_t offset;
  /* How many bytes there are, or how far into its target a pointer leads. */
  size_t size;
  const void *data;
  int object;
} part;
/* Only an object has a size. */
typedef struct { const part *parts; size_t size; } value;
typedef struct { const char *name; const value *values; size_t used; } table;

#define BYTES(offset, text) { OF_BYTES, offset, sizeof text - 1, text },
#define REAL(offset, type, number) { OF_BYTES, offset, sizeof(type), &(type){ number } },
#define POINTER(offset, object, inside) { TO_OBJECT, offset, inside, NULL, object },
#define ADDRESS(offset, name, inside) { TO_NAME, offset, inside, name },
#define OBJECT(size, ...) { (const part[]){ __VA_ARGS__ { END } }, size }
#define VALUE(...) OBJECT(0, __VA_ARGS__)
#define CHOICES(name, ...) { name, (const value[]){ __VA_ARGS__ { NULL } } },
