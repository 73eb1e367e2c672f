/* matrix.h: small dense matrices of doubles, row after row in the caller's arrays. Nothing allocates. */
#pragma once

#include <stdbool.h>

enum { MATRIX_MAX_SIZE = 24 };

/* out (rows x columns) = a (rows x inner) b (inner x columns). out overlaps neither. Zeros in a cost little.
 */
void matrix_multiply(int rows, int inner, int columns, const double *a, const double *b, double *out);

/* out (columns x rows) overlaps nothing. */
void matrix_transpose(int rows, int columns, const double *a, double *out);

/* Replaces the symmetric matrix s (n x n) with a s a'. n is at most MATRIX_MAX_SIZE. */
void matrix_sandwich(int n, const double *a, double *s);

/* Solves a x = b for any square a (n x n). x replaces b (n x columns) and a is spoilt. Returns false when a
 * is singular or not finite. */
bool matrix_solve(int n, int columns, double *a, double *b);

/* The eigenvalues of a symmetric matrix in rising order, and each one's unit eigenvector as a row of vectors.
 * n is at most MATRIX_MAX_SIZE. */
void matrix_eigen(int n, const double *symmetric, double *values, double *vectors);

/* Whether every eigenvalue of a symmetric matrix is above a bound. Far quicker than finding them. */
bool matrix_exceeds(int n, const double *symmetric, double bound);
