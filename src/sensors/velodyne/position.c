#include "sensors/velodyne/position.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "config/scalar.h"
#include "sensors/bytes.h"
#include "sensors/velodyne/packet.h"

#define MPS_PER_KNOT (1852.0 / 3600)
#define STALEST_SENTENCE_NS (3 * NS_PER_S)
enum {
    BOARD_TEMPERATURES_AT = 187,
    STAMP_AT = 198,
    PPS_AT = 202,
    THERMAL_SHUTDOWN_AT = 203,
    SENTENCE_AT = 206,
    SENTENCE_SIZE = VELODYNE_POSITION_SIZE - SENTENCE_AT
};
enum { FIELD_TIME = 1, RMC_STATUS = 2, GGA_QUALITY = 6, RMC_KNOTS = 7, RMC_DATE = 9, FIELDS };

/* Ends the sentence at its checksum. */
static bool checksum_holds(char *sentence)
{
    char *star = strchr(sentence, '*');
    if (sentence[0] != '$' || !star)
        return false;
    uint8_t sum = 0;
    for (const char *at = sentence + 1; at < star; at++)
        sum ^= (uint8_t)*at;
    char expected[3];
    snprintf(expected, sizeof expected, "%02X", sum);
    *star = 0;
    return strncasecmp(star + 1, expected, 2) == 0;
}

static bool read_fix(char *sentence, struct velodyne_position *position)
{
    const char *fields[FIELDS];
    for (int i = 0; i < FIELDS; i++)
        if (!(fields[i] = strsep(&sentence, ",")))
            return false;
    struct tm time = {.tm_year = 70, .tm_mday = 1};
    if (strlen(fields[0]) != strlen("$GPRMC") || !strptime(fields[FIELD_TIME], "%H%M%S", &time))
        return false;
    const char *kind = fields[0] + strlen("$GP");
    position->dated = strcmp(kind, "RMC") == 0 && strcmp(fields[RMC_STATUS], "A") == 0 &&
                      strptime(fields[RMC_DATE], "%d%m%y", &time);
    position->utc_ns = timegm(&time) * NS_PER_S;
    double knots = 0;
    if (position->dated && scalar_number(fields[RMC_KNOTS], &knots))
        position->speed_mps = knots * MPS_PER_KNOT;
    /* Qualities from 6 up are estimated, typed in or simulated. */
    const char quality = fields[GGA_QUALITY][0];
    return position->dated || (strcmp(kind, "GGA") == 0 && quality >= '1' && quality <= '5');
}

bool velodyne_position_overheated(const uint8_t *bytes)
{
    return bytes[THERMAL_SHUTDOWN_AT] == 1;
}

void velodyne_position_erase_sentence(uint8_t *bytes)
{
    memset(bytes + SENTENCE_AT, 0, SENTENCE_SIZE);
}

bool velodyne_position_parse(const uint8_t *bytes, size_t size, struct velodyne_position *position)
{
    if (size != VELODYNE_POSITION_SIZE)
        return false;
    *position = (struct velodyne_position){
        .pps = min_int(bytes[PPS_AT], VELODYNE_PPS_ERROR),
        .board_c = max_int(bytes[BOARD_TEMPERATURES_AT], bytes[BOARD_TEMPERATURES_AT + 1])};
    char sentence[SENTENCE_SIZE + 1] = {0};
    memcpy(sentence, bytes + SENTENCE_AT, SENTENCE_SIZE);
    position->has_fix = checksum_holds(sentence) && read_fix(sentence, position);
    if (position->has_fix) {
        const int64_t ahead_ns =
            wrapped_difference(read_le32(bytes + STAMP_AT) * NS_PER_US, position->utc_ns, VELODYNE_HOUR_NS);
        position->in_sync = ahead_ns > -NS_PER_S && ahead_ns < STALEST_SENTENCE_NS;
        position->utc_ns += position->in_sync ? ahead_ns : 0;
    }
    return true;
}
