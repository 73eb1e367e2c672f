#include "host/log.h"

#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "pillion/error.h"

void log_line(const char *format, ...)
{
    struct pillion_error message;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message.text, sizeof message.text, format, arguments);
    va_end(arguments);

    struct pollfd reader = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (poll(&reader, 1, 0) == 1 && reader.revents == POLLOUT)
        fprintf(stderr, "%s: %s\n", program_invocation_short_name, message.text);
}
