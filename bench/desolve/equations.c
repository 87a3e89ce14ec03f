/* The six peer problems for deSolve's dede, as lean as their C++ versions. */
#include <R.h>
#include <R_ext/Rdynload.h>
#include <math.h>

enum { ring_size = 200 };

typedef void (*Lookup)(double t, int* components, int count, double* out);

static Lookup lookup;
static int components[ring_size];
static double cosines[ring_size];
static double sines[ring_size];

void prepare(void) {
  lookup = (Lookup)R_GetCCallable("deSolve", "lagvalue");
  for (int i = 0; i < ring_size; ++i) {
    components[i] = i;
    cosines[i] = cos(2 * M_PI * i / ring_size);
    sines[i] = sin(2 * M_PI * i / ring_size);
  }
}

static double past(double s) {
  double value = 0;
  lookup(s, components, 1, &value);
  return value;
}

#define EQUATION(name) \
  void name(int* size, double* time, double* x, double* dx, double* out, int* ip)

EQUATION(sine) {
  const double s = *time - M_PI / 2;
  dx[0] = -(s <= 0 ? sin(s) : past(s));
}

EQUATION(mackey_glass) {
  const double z = *time <= 14 ? 0.5 : past(*time - 14);
  const double fourth = z * z * z * z;
  dx[0] = 0.2 * z / (1 + fourth * fourth * z * z) - 0.1 * x[0];
}

EQUATION(vanishing_delay) {
  const double q = (1 + 2 * *time) * (1 + 2 * *time);
  dx[0] = pow(*time <= 0 ? 1 : past(*time / q), q);
}

EQUATION(log_state) {
  const double s = log(x[0]);
  dx[0] = x[0] * (s <= 1 ? 1 : past(s)) / *time;
}

EQUATION(stiff_sine) {
  const double s = sin(*time);
  const double c = cos(*time);
  const double earlier = s * cos(1) - c * sin(1);
  dx[0] = 50 * (((*time <= 1 ? earlier : past(*time - 1)) - earlier) / 2 - (x[0] - s)) + c;
}

EQUATION(ring) {
  const double s = sin(*time);
  const double c = cos(*time);
  const double earlier_s = s * cos(1) - c * sin(1);
  const double earlier_c = c * cos(1) + s * sin(1);
  const double a = c + s - cosines[1] / 2 * earlier_s;
  const double b = c - s - cosines[1] / 2 * earlier_c;
  double padded[ring_size + 2];
  double* z = padded + 1;
  if (*time > 1) {
    lookup(*time - 1, components, ring_size, z);
  } else {
    for (int i = 0; i < ring_size; ++i) z[i] = earlier_s * cosines[i] + earlier_c * sines[i];
  }
  z[-1] = z[ring_size - 1];
  z[ring_size] = z[0];
  for (int i = 0; i < ring_size; ++i) {
    dx[i] = (z[i - 1] + z[i + 1]) / 4 - x[i] + a * cosines[i] + b * sines[i];
  }
}
