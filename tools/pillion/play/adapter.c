#include "tools/pillion/play/adapter.h"

#include <unistd.h>

#include "sensors/can/slcan.h"

static bool obey(struct adapter *adapter)
{
    const bool was_open = adapter->open;
    switch (adapter->command) {
    case 'C':
        adapter->open = false;
        return true;
    case 'L':
    case 'O':
        adapter->open = true;
        return !was_open;
    case 'S':
        return !was_open;
    default:
        return adapter->command == '\0';
    }
}

void adapter_answer(struct adapter *adapter)
{
    char bytes[256];
    const ssize_t count = read(adapter->terminal.fd, bytes, sizeof bytes);
    for (ssize_t i = 0; i < count; i++) {
        if (bytes[i] == '\r') {
            terminal_send(&adapter->terminal, obey(adapter) ? "\r" : "\a", 1);
            adapter->command = '\0';
        } else if (!adapter->command && bytes[i] != '\n') {
            adapter->command = bytes[i];
        }
    }
}

void adapter_play(const struct adapter *adapter, const struct datagram *datagram)
{
    struct bus_frame frame;
    char line[SLCAN_LINE_SIZE];
    if (adapter->open && bus_frame_parse(datagram->bytes, datagram->size, &frame))
        terminal_send(&adapter->terminal, line, slcan_write(&frame, line));
}
