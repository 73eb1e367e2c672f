#include "config/speed_unit.h"

#include <string.h>

#include "base/units.h"

/* Each spelling stands between spaces, with only its letters, in lower case. */
static const struct {
    double mps;
    const char *spellings;
} units[] = {
    {1 / 3.6, " kph kmh kmph kmhr kmperh kmperhour kilometerperhour kilometersperhour kilometreperhour "
              "kilometresperhour "},
    {0.44704, " mph mih mileh milesh mileperhour milesperhour "},
    {1, " mps mpers meterpersecon meterpersecond meterspersecond metrepersecond metrespersecond "},
};

double speed_unit_mps(const char *unit)
{
    char word[32] = " ";
    size_t length = 1;
    if (strncmp(unit, "Unit_", 5) == 0) /* as Volkswagen writes them */
        unit += 5;
    for (const char *at = unit; *at; at++) {
        const char lower = (char)(*at | 0x20);
        if (lower >= 'a' && lower <= 'z' && length + 2 < sizeof word)
            word[length++] = lower;
        else if (!strchr(" /^_[]()", *at)) /* m/s2 is no speed */
            return 0;
    }
    word[length] = ' ';
    if (strstr(" ms msec ", word) && strchr(unit, '/')) /* without the stroke these are milliseconds */
        return 1;
    for (int i = 0; i < COUNT_OF(units); i++)
        if (strstr(units[i].spellings, word))
            return units[i].mps;
    return 0;
}
