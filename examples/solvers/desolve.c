/* Joins a model's C form, which must come before this text, to deSolve's dede. */
#include <R.h>
#include <R_ext/Rdynload.h>

typedef void (*Lookup)(double t, int* components, int count, double* out);

static Lookup lookup;
static int* every_component;
static double* initial_state;

/* Reads of one time mostly come together, so the whole state at the last one is kept. */
static double* kept_state;
static double kept_time;

/* During its first step dede has no interpolant, and answers a read inside that step with garbage.
   The step is over once f is asked for a later time than the last. */
static int in_first_step;
static double last_time;

struct present {
  double t;
  const double* x;
};

static double read_state(void* context, double s, int i) {
  const double* x = context;
  return x[i];
}

/* How far from the diagonal f depends on x, as seen from a state in general position. */
static int half_band(void) {
  double* x = R_Calloc(3 * rfde_dimension, double);
  double* base = x + rfde_dimension;
  double* moved = base + rfde_dimension;
  for (int i = 0; i < rfde_dimension; ++i) x[i] = 1 + sin(i + 1.0) / 2;
  rfde_f(rfde_t0, x, base, read_state, x);
  int band = 0;
  for (int j = 0; j < rfde_dimension; ++j) {
    const double kept = x[j];
    x[j] *= 1.1;
    rfde_f(rfde_t0, x, moved, read_state, x);
    x[j] = kept;
    for (int i = 0; i < rfde_dimension; ++i) {
      if (moved[i] != base[i] && abs(i - j) > band) band = abs(i - j);
    }
  }
  R_Free(x);
  return band;
}

void dimension(int* size) { *size = rfde_dimension; }

/* Gives R the start of the interval, the initial state and the band of the Jacobian. */
void prepare(double* t0, double* initial, int* band) {
  *band = half_band();
  lookup = (Lookup)R_GetCCallable("deSolve", "lagvalue");
  every_component = R_Calloc(rfde_dimension, int);
  initial_state = R_Calloc(rfde_dimension, double);
  kept_state = R_Calloc(rfde_dimension, double);
  rfde_initial(initial_state);
  for (int i = 0; i < rfde_dimension; ++i) {
    every_component[i] = i;
    initial[i] = initial_state[i];
  }
  *t0 = rfde_t0;
}

static double read_past(void* context, double s, int i) {
  const struct present* now = context;
  if (s >= now->t) return now->x[i];
  if (s == rfde_t0) return initial_state[i];
  if (s > rfde_t0 && in_first_step)
    return initial_state[i] + (now->x[i] - initial_state[i]) * (s - rfde_t0) / (now->t - rfde_t0);
  if (s != kept_time) {
    if (s < rfde_t0) {
      rfde_history(s, kept_state);
    } else {
      lookup(s, every_component, rfde_dimension, kept_state);
    }
    kept_time = s;
  }
  return kept_state[i];
}

void derivative(int* size, double* t, double* x, double* dx, double* out, int* ip) {
  struct present now = {*t, x};
  if (*t == rfde_t0) in_first_step = 1;
  if (*t > last_time && last_time > rfde_t0) in_first_step = 0;
  last_time = *t;
  kept_time = NAN;
  rfde_f(*t, x, dx, read_past, &now);
}
