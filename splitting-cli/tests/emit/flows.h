/* The flows of cases.rs, and the report that compiled.rs reads. The test defines REAL and STATUS. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

struct particle { REAL x, v, w; };
struct call_log { int64_t hash, calls, failing; };

#if STATUS
#define RESULT int
#define RETURN(status) return status
#define STATUS_OF(call) call
#else
#define RESULT void
#define RETURN(status) (void)(status)
#define STATUS_OF(call) (call, 0)
#endif

static int64_t bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static int logged(int flow, REAL h, void *context)
{
    const int64_t prime = 2147483647;
    struct call_log *log = (struct call_log *)context;
    log->hash = (log->hash * 48271 + bits(h) % prime + flow) % prime;
    return ++log->calls == log->failing ? flow : 0;
}

#define FLOW(number, name, statement) \
    static RESULT name(struct particle *p, REAL h, void *context) \
    { \
        statement; \
        RETURN(logged(number, h, context)); \
    }

FLOW(1, drift, p->x += h * p->v)
FLOW(2, kick, p->v -= h * (p->x + p->w * (p->x * p->x)))
FLOW(3, work, p->w += h * (p->x * p->v))
FLOW(4, damp, p->v -= h * (p->w * p->v))
FLOW(5, damp_adjoint, p->v /= 1 + h * p->w)

typedef RESULT part(struct particle *, REAL, void *);
typedef RESULT run(struct particle *, REAL, uint64_t, void *);

/* One line for each of the three parts, and for runs of 0 to 3 steps. */
static void report(part *preprocess, part *kernel, part *postprocess, run *integrate, int failing)
{
    part *parts[] = {preprocess, kernel, postprocess};
    for (int trial = 0; trial < 7; trial++) {
        struct particle p = {0.75, -0.5, 0.25};
        struct call_log log = {0, 0, failing};
        const REAL h = (REAL)0.1;
        int status = trial < 3 ? STATUS_OF(parts[trial](&p, h, &log))
                               : STATUS_OF(integrate(&p, h, (uint64_t)(trial - 3), &log));
        printf("%" PRId64 " %" PRId64 " %" PRId64 " %" PRId64 " %" PRId64 " %d\n",
               bits(p.x), bits(p.v), bits(p.w), log.calls, log.hash, status);
    }
}
