/* The three benchmarks' textbook models, integrated by RK4 as in their problem files, for SciPy to fit. */
#include <math.h>

typedef void Rates(const double *p, const double *x, double u, double *rate);

static void tanks(const double *p, const double *x, double u, double *rate)
{
    double spill = fmax(x[0] - p[5], 0);
    double upper = sqrt(fmax(x[0], 0));
    rate[0] = -p[0] * upper + p[3] * u - spill;
    rate[1] = p[1] * upper - p[2] * sqrt(fmax(x[1], 0)) + p[4] * spill - fmax(x[1] - 10, 0);
}

static void emps(const double *p, const double *x, double u, double *rate)
{
    rate[0] = x[1];
    rate[1] = (u - p[1] * x[1] - p[2] * tanh(x[1] / 0.001) - p[3]) / p[0];
}

static void silverbox(const double *p, const double *x, double u, double *rate)
{
    rate[0] = x[1];
    rate[1] = p[0] * p[0] * (p[3] * (u - p[4]) - x[0] - p[2] * x[0] * x[0] * x[0]) - 2 * p[1] * p[0] * x[1];
}

/* Each row has 2 * substeps + 1 inputs: one for every half substep, from its start to its end. */
static inline void simulate(Rates *rates, const double *p, const double *start, const double *inputs, int rows, int substeps, double dt,
                            double *states)
{
    double x[2] = {start[0], start[1]};
    double h = dt / substeps;
    for (int row = 0; row < rows; row++) {
        states[2 * row] = x[0];
        states[2 * row + 1] = x[1];
        for (int step = 0; step < substeps; step++) {
            const double *u = inputs + row * (2 * substeps + 1) + 2 * step;
            double a[2], b[2], c[2], d[2];
            rates(p, x, u[0], a);
            rates(p, (double[]){x[0] + h / 2 * a[0], x[1] + h / 2 * a[1]}, u[1], b);
            rates(p, (double[]){x[0] + h / 2 * b[0], x[1] + h / 2 * b[1]}, u[1], c);
            rates(p, (double[]){x[0] + h * c[0], x[1] + h * c[1]}, u[2], d);
            for (int i = 0; i < 2; i++)
                x[i] += h / 6 * (a[i] + 2 * b[i] + 2 * c[i] + d[i]);
        }
    }
}

#define EXPORT(name)                                                                                                            \
    void simulate_##name(const double *p, const double *start, const double *inputs, int rows, int substeps, double dt, double *states) \
    {                                                                                                                           \
        simulate(name, p, start, inputs, rows, substeps, dt, states);                                                           \
    }

EXPORT(tanks)
EXPORT(emps)
EXPORT(silverbox)
