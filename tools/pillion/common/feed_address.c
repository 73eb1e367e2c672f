#include "tools/pillion/common/feed_address.h"

#include <stdio.h>
#include <string.h>

const char *feed_address(const struct config *config, char out[FEED_ADDRESS_SIZE])
{
    static const char *const wildcards[] = {"tcp://*:", "tcp://0.0.0.0:", "tcp://[::]:"};
    const char *endpoint = config->feed.endpoint;
    snprintf(out, FEED_ADDRESS_SIZE, "%s", endpoint);
    for (int i = 0; i < COUNT_OF(wildcards); i++)
        if (strncmp(endpoint, wildcards[i], strlen(wildcards[i])) == 0)
            snprintf(out, FEED_ADDRESS_SIZE, "tcp://127.0.0.1:%s", endpoint + strlen(wildcards[i]));
    return out;
}
