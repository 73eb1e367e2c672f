/* units.h: time as integer nanoseconds, angles, and the scalar helpers that go with them. */
#pragma once

#include <math.h>
#include <stdint.h>

#define NS_PER_US INT64_C(1000)
#define NS_PER_MS INT64_C(1000000)
#define NS_PER_S INT64_C(1000000000)
#define GRAVITY_MPS2 9.80665
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

static inline double seconds(int64_t ns)
{
    return (double)ns * 1e-9;
}
static inline int64_t nanoseconds(double s)
{
    return llround(s * 1e9);
}
static inline double radians(double deg)
{
    return deg * (M_PI / 180);
}
static inline double degrees(double rad)
{
    return rad * (180 / M_PI);
}

/* Into -pi to pi. */
static inline double wrap_angle(double rad)
{
    return rad - 2 * M_PI * floor(rad / (2 * M_PI) + 0.5);
}

static inline double square(double x)
{
    return x * x;
}
static inline double clamp(double x, double low, double high)
{
    return x < low ? low : x > high ? high : x;
}
static inline int min_int(int a, int b)
{
    return a < b ? a : b;
}
static inline int max_int(int a, int b)
{
    return a > b ? a : b;
}
static inline int clamp_int(int x, int low, int high)
{
    return min_int(max_int(x, low), high);
}

/* Unlike fminf and fmaxf these compile to one instruction, and vectorise. */
static inline float min_float(float a, float b)
{
    return a < b ? a : b;
}
static inline float max_float(float a, float b)
{
    return a > b ? a : b;
}

/* 0 up to nothing, a half at `half`, and never 1. */
static inline float saturate(float value, float half)
{
    return value > 0 ? value / (value + half) : 0;
}

/* x is not negative, and fits an int. Unlike lroundf, this vectorises. */
static inline int nearest_whole(float x)
{
    return (int)(x + 0.5F);
}

/* floorf is a library call on a baseline x86-64. x must fit an int. */
static inline int floor_int(float x)
{
    const int whole = (int)x;
    return whole - (x < (float)whole);
}
