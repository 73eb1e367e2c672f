#include "sensors/cover.h"

#include "config/blind_sectors.h"

#define NOT_BLIND (-10.0F)
#define OUTSIDE_M 1.05F   /* a bag, a glove or mud is nearer than this */
#define GROUND_SLOPE 0.07 /* a beam that falls by this much meets a level road within 30 m */
enum {
    ARCS = 72,
    ARC_DEG = COVER_SECTORS / ARCS,
    COLUMN_STEP = 5,      /* odd, since every other column may hold second echoes, and be nearly empty */
    PIXELS_PER_ECHO = 50, /* an arc with fewer echoes than this is dark */
    /* More than a rider hides; or about half the view, of which the lean or the rider explains only a part.
     */
    DARK_DEG = 120,
    HALF_DEG = 165,
    DARK_IN_HALF_DEG = 75,
};
enum arc_state { ARC_LIT, ARC_DARK, ARC_EXCUSED, ARC_UNMEASURED };

void cover_init(struct cover *cover, const struct lidar_settings *lidar)
{
    struct blind_sectors blind;
    blind_sectors_parse(lidar->blind_sectors, &blind);
    cover->has_blind_sectors = blind.count > 0;
    for (int degree = 0; degree < COVER_SECTORS; degree++) {
        float *top_rad = &cover->blind_top_rad[degree];
        *top_rad = NOT_BLIND;
        for (int i = 0; i < blind.count; i++) {
            const struct blind_sector *s = &blind.sector[i];
            const double width_deg = s->to_deg - s->from_deg + (s->to_deg < s->from_deg ? 360 : 0);
            if (fmod(degree + 180.5 - s->from_deg, 360) < width_deg)
                *top_rad = max_float(*top_rad, (float)radians(s->top_deg));
        }
    }
}

static void hide_empty_pixels(struct sweep *sweep, int column, float top_rad)
{
    float *range_m = &sweep->range_m[column * sweep->stride];
    for (int ring = 0; ring < sweep->rings && sweep->elevation_rad[ring] < top_rad; ring++)
        range_m[ring] = range_m[ring] == 0 ? SWEEP_OWN_RANGE : range_m[ring];
}

/* Whether the lowest beam that the rider leaves free must meet the road in the middle of this arc. */
static bool must_echo(const struct cover *cover, struct vec3 up, const struct sweep *sweep, int arc)
{
    const double azimuth = radians((arc + 0.5) * ARC_DEG - 180);
    const double elevation =
        max_float(sweep->elevation_rad[0], cover->blind_top_rad[arc * ARC_DEG + ARC_DEG / 2]);
    const struct vec3 beam = {cos(elevation) * cos(azimuth), cos(elevation) * sin(azimuth), sin(elevation)};
    return elevation < sweep->elevation_rad[sweep->rings - 1] && vec3_dot(beam, up) < -GROUND_SLOPE;
}

static void survey(const struct cover *cover, struct vec3 up, const struct sweep *sweep,
                   enum arc_state *states)
{
    int pixels[ARCS] = {0}, echoes[ARCS] = {0};
    for (int column = 0; column < sweep->columns; column += COLUMN_STEP) {
        const float *range_m = &sweep->range_m[column * sweep->stride];
        int outside = 0;
        for (int ring = 0; ring < sweep->stride; ring++)
            outside += range_m[ring] > OUTSIDE_M;
        const int arc = sector_of(sweep->azimuth_rad[column], ARCS);
        pixels[arc] += sweep->rings;
        echoes[arc] += outside;
    }
    for (int arc = 0; arc < ARCS; arc++) {
        if (pixels[arc] == 0)
            states[arc] = ARC_UNMEASURED;
        else if (echoes[arc] * PIXELS_PER_ECHO >= pixels[arc])
            states[arc] = ARC_LIT;
        else
            states[arc] = must_echo(cover, up, sweep, arc) ? ARC_DARK : ARC_EXCUSED;
    }
}

/* Tries the stretch of unlit arcs that begins at first. */
static bool find_cover(const enum arc_state *states, int first, bool *covered)
{
    int length = 0, measured = 0, dark = 0;
    for (; length < ARCS && states[(first + length) % ARCS] != ARC_LIT; length++) {
        measured += states[(first + length) % ARCS] != ARC_UNMEASURED;
        dark += states[(first + length) % ARCS] == ARC_DARK;
    }
    if (dark * ARC_DEG < (measured * ARC_DEG >= HALF_DEG ? DARK_IN_HALF_DEG : DARK_DEG))
        return false;
    /* The arcs at its two edges are partly covered. */
    for (int i = -1; i <= length; i++)
        covered[(first + i + ARCS) % ARCS] = true;
    return true;
}

bool cover_mark(const struct cover *cover, struct vec3 up, struct sweep *sweep)
{
    enum arc_state states[ARCS];
    survey(cover, up, sweep, states);
    bool covered[ARCS] = {false}, partly = false;
    int lit = 0, measured = 0;
    for (int arc = 0; arc < ARCS; arc++) {
        lit += states[arc] == ARC_LIT;
        measured += states[arc] != ARC_UNMEASURED;
        if (states[arc] == ARC_LIT)
            partly |= find_cover(states, arc + 1, covered);
    }
    if (lit * 6 <= measured)
        return true;
    for (int column = 0; column < sweep->columns && (partly || cover->has_blind_sectors); column++) {
        const int degree = sector_of(sweep->azimuth_rad[column], COVER_SECTORS);
        hide_empty_pixels(sweep, column,
                          covered[degree / ARC_DEG] ? (float)M_PI : cover->blind_top_rad[degree]);
    }
    return false;
}
