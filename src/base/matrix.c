#include "base/matrix.h"

#include <math.h>
#include <string.h>

enum { JACOBI_MAX_PASSES = 30 };

static void add_scaled(int n, double *restrict to, const double *restrict from, double factor)
{
    if (factor != 0)
        for (int i = 0; i < n; i++)
            to[i] += factor * from[i];
}

static void swap(int n, double *a, double *b)
{
    for (int i = 0; i < n; i++) {
        const double kept = a[i];
        a[i] = b[i];
        b[i] = kept;
    }
}

void matrix_multiply(int rows, int inner, int columns, const double *a, const double *b, double *out)
{
    memset(out, 0, sizeof *out * rows * columns);
    for (int i = 0; i < rows; i++)
        for (int k = 0; k < inner; k++)
            add_scaled(columns, out + i * columns, b + k * columns, a[i * inner + k]);
}

void matrix_transpose(int rows, int columns, const double *a, double *out)
{
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            out[j * rows + i] = a[i * columns + j];
}

void matrix_sandwich(int n, const double *a, double *s)
{
    double half[MATRIX_MAX_SIZE * MATRIX_MAX_SIZE];
    matrix_multiply(n, n, n, a, s, half);
    matrix_transpose(n, n, half, s);
    matrix_multiply(n, n, n, a, s, half);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            s[i * n + j] = (half[i * n + j] + half[j * n + i]) / 2;
}

bool matrix_solve(int n, int columns, double *a, double *b)
{
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(a[i * n + k]) > fabs(a[pivot * n + k]))
                pivot = i;
        if (!isnormal(a[pivot * n + k]))
            return false;
        swap(n, a + k * n, a + pivot * n);
        swap(columns, b + k * columns, b + pivot * columns);
        for (int i = k + 1; i < n; i++) {
            const double factor = -a[i * n + k] / a[k * n + k];
            add_scaled(n - k, a + i * n + k, a + k * n + k, factor);
            add_scaled(columns, b + i * columns, b + k * columns, factor);
        }
    }
    for (int k = n - 1; k >= 0; k--) {
        for (int i = k + 1; i < n; i++)
            add_scaled(columns, b + k * columns, b + i * columns, -a[k * n + i]);
        for (int j = 0; j < columns; j++)
            b[k * columns + j] /= a[k * n + k];
    }
    return true;
}

static void turn_pair(int n, int step, double *p, double *q, double cosine, double sine)
{
    for (int i = 0; i < n * step; i += step) {
        const double old = p[i];
        p[i] = cosine * old - sine * q[i];
        q[i] = sine * old + cosine * q[i];
    }
}

/* One Jacobi rotation, which clears a[p][q]. Returns false if that was already negligible. */
static bool clear_element(int n, double *a, double *vectors, int p, int q)
{
    const double element = a[p * n + q], gap = a[q * n + q] - a[p * n + p];
    if (!(fabs(element) > 1e-15 * (fabs(a[p * n + p]) + fabs(a[q * n + q]))))
        return false;
    const double tangent = 2 * element / (gap + copysign(sqrt(gap * gap + 4 * element * element), gap));
    const double cosine = 1 / sqrt(1 + tangent * tangent), sine = tangent * cosine;
    turn_pair(n, 1, a + p * n, a + q * n, cosine, sine);
    turn_pair(n, n, a + p, a + q, cosine, sine);
    turn_pair(n, 1, vectors + p * n, vectors + q * n, cosine, sine);
    a[p * n + q] = a[q * n + p] = 0;
    return true;
}

void matrix_eigen(int n, const double *symmetric, double *values, double *vectors)
{
    double a[MATRIX_MAX_SIZE * MATRIX_MAX_SIZE];
    memcpy(a, symmetric, sizeof *a * n * n);
    for (int i = 0; i < n * n; i++)
        vectors[i] = i % (n + 1) == 0;
    bool turned = true;
    for (int pass = 0; pass < JACOBI_MAX_PASSES && turned; pass++) {
        turned = false;
        for (int p = 0; p < n; p++)
            for (int q = p + 1; q < n; q++)
                turned |= clear_element(n, a, vectors, p, q);
    }
    for (int i = 0; i < n; i++) {
        values[i] = a[i * n + i];
        for (int j = i; j > 0 && values[j] < values[j - 1]; j--) {
            swap(1, values + j, values + j - 1);
            swap(n, vectors + j * n, vectors + (j - 1) * n);
        }
    }
}

/* Less the bound on its diagonal it is then positive definite, and elimination meets only positive pivots. */
bool matrix_exceeds(int n, const double *symmetric, double bound)
{
    double a[MATRIX_MAX_SIZE * MATRIX_MAX_SIZE];
    memcpy(a, symmetric, sizeof *a * n * n);
    for (int k = 0; k < n; k++) {
        const double pivot = a[k * n + k] - bound;
        if (!(pivot > 0))
            return false;
        for (int i = k + 1; i < n; i++)
            add_scaled(n - i, a + i * n + i, a + k * n + i, -a[k * n + i] / pivot);
    }
    return true;
}
