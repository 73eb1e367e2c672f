#include "tools/pillion/formats/kitti_text.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "config/scalar.h"
#include "sensors/rotation_matrix.h"

#define BLANKS " \t\r\n"
#define LATEST_S 4e9
#define LARGEST_VALUE 1000.0
enum { ATTITUDE_AT = 3, ACCELERATION_AT = 11, RATE_AT = 17, MAX_WORD = 64, UNIX_YEAR = 70, LAST_YEAR = 199 };

bool kitti_parse_time(const char *line, int64_t *t_ns)
{
    struct tm time = {0};
    const char *rest = strptime(line + strspn(line, BLANKS), "%Y-%m-%d %H:%M:%S", &time);
    if (!rest || time.tm_year < UNIX_YEAR || time.tm_year > LAST_YEAR)
        return false;
    *t_ns = timegm(&time) * NS_PER_S;
    if (*rest == '.') {
        int64_t unit_ns = NS_PER_S;
        for (rest++; *rest >= '0' && *rest <= '9'; rest++) {
            unit_ns /= 10;
            *t_ns += (*rest - '0') * unit_ns;
        }
    }
    return rest[strspn(rest, BLANKS)] == 0;
}

bool kitti_parse_seconds(const char *line, int64_t *t_ns)
{
    char *rest;
    const double t_s = strtod(line, &rest);
    if (rest == line || !(t_s >= 0 && t_s < LATEST_S))
        return false;
    *t_ns = nanoseconds(t_s);
    return rest[strspn(rest, BLANKS)] == 0;
}

int kitti_parse_points(const char *text, float (*rows)[4], int room, int *count)
{
    *count = 0;
    for (int line = 1; *text && *count < room; line++) {
        int found = 0;
        for (char *rest; *(text += strspn(text, " \t\r")) && *text != '\n'; text = rest) {
            const float value = strtof(text, &rest);
            if (rest == text || found == 4)
                return line;
            rows[*count][found++] = value;
        }
        if (found % 4 != 0)
            return line;
        *count += found / 4;
        text += *text != 0;
    }
    return 0;
}

/* Reads count numbers, after skipping so many words. */
static bool read_numbers(const char *text, int skip, int count, double *values)
{
    for (int i = -skip; i < count; i++) {
        text += strspn(text, BLANKS);
        const size_t length = strcspn(text, BLANKS);
        char word[MAX_WORD] = {0};
        if (length == 0 || length >= sizeof word)
            return false;
        memcpy(word, text, length);
        if (i >= 0 && !(scalar_number(word, &values[i]) && fabs(values[i]) < LARGEST_VALUE))
            return false;
        text += length;
    }
    return true;
}

bool kitti_parse_oxts(const char *text, struct imu_sample *sample)
{
    double attitude[3], acceleration[3], rate[3];
    if (!read_numbers(text, ATTITUDE_AT, 3, attitude) ||
        !read_numbers(text, ACCELERATION_AT, 3, acceleration) || !read_numbers(text, RATE_AT, 3, rate))
        return false;
    *sample = (struct imu_sample){.acceleration_mps2 = {acceleration[0], acceleration[1], acceleration[2]},
                                  .rate_radps = {rate[0], rate[1], rate[2]},
                                  .level_from_imu =
                                      quat_from_euler((struct euler){attitude[0], attitude[1], attitude[2]}),
                                  .has_attitude = true};
    return true;
}

/* A matrix of three rows and four columns, after its name. */
static bool read_joined(const char *text, double rotation[9], double translation[3])
{
    double numbers[12];
    if (!read_numbers(text, 1, 12, numbers))
        return false;
    for (int i = 0; i < 12; i++)
        *(i % 4 == 3 ? &translation[i / 4] : &rotation[i - i / 4]) = numbers[i];
    return true;
}

bool kitti_parse_calibration(const char *text, struct pose *lidar_from_imu)
{
    const char *rotation = strstr(text, "R:"), *translation = strstr(text, "T:");
    double r[9], t[3];
    const char *joined = strstr(text, "Tr_imu_");
    if (joined ? !read_joined(joined, r, t)
               : !rotation || !translation || !read_numbers(rotation + 2, 0, 9, r) ||
                     !read_numbers(translation + 2, 0, 3, t))
        return false;
    struct mat3 matrix;
    memcpy(matrix.m, r, sizeof r);
    lidar_from_imu->position = (struct vec3){t[0], t[1], t[2]};
    return quat_from_rotation_matrix(&matrix, 0.01, &lidar_from_imu->rotation);
}
