/* decode_signals DBC: for each line "Message.Signal HEX" on standard input, where HEX is a frame as it is
 * recorded, prints the signal's value; "absent" if the frame does not hold it; or why it is refused. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sensors/can/dbc.h"
#include "storage/dbc_file.h"
#include "storage/text_file.h"

static bool read_frame(const char *hex, struct bus_frame *frame)
{
    uint8_t bytes[BUS_MAX_DATAGRAM];
    size_t size = 0;
    for (; size < sizeof bytes && hex[0] && hex[1]; hex += 2)
        bytes[size++] = (uint8_t)strtoul((char[]){hex[0], hex[1], '\0'}, NULL, 16);
    return bus_frame_parse(bytes, size, frame);
}

int main(int argc, char **argv)
{
    struct pillion_error error = {"usage: decode_signals DBC"};
    char *text = argc == 2 ? text_file_read(argv[1], DBC_FILE_MAX_BYTES, &error) : NULL;
    if (!text) {
        fprintf(stderr, "%s\n", error.text);
        return EXIT_FAILURE;
    }
    char name[256], last[256] = "", hex[256];
    struct dbc_signal found;
    bool known = false;
    while (scanf("%255s %255s", name, hex) == 2) {
        if (strcmp(name, last) != 0)
            known = dbc_find((struct dbc){argv[1], text}, name, &found, &error);
        memcpy(last, name, sizeof last);
        struct bus_frame frame;
        struct can_value value;
        if (known && read_frame(hex, &frame) && can_signal_read(&found.signal, &frame, &value))
            printf("%.17g\n", value.value);
        else
            puts(known ? "absent" : error.text);
    }
    free(text);
    return EXIT_SUCCESS;
}
