#include "tools/pillion/tour/simulator.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/pillion/map/ride_map.h"

pid_t simulator_start(const char *scene, struct pillion_error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return error_set(error, "cannot make a pipe: %s", strerror(errno));
    char *const words[] = {"pillion", "sim", "--out", "-", (char *)scene, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    pid_t child = 0;
    const int failure = posix_spawn(&child, "/proc/self/exe", &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (ends[0] != STDIN_FILENO) {
        dup2(ends[0], STDIN_FILENO);
        close(ends[0]);
    }
    return failure ? error_set(error, "cannot simulate %s: %s", scene, strerror(failure)) : child;
}

void simulator_stop(pid_t child)
{
    if (child > 0) {
        kill(child, SIGKILL);
        waitpid(child, NULL, 0);
    }
}

struct map_reader *simulator_map(const char *scene, const struct config *config, struct pillion_error *error)
{
    static const char beside[] = P_tmpdir "/pillion-tour";
    const pid_t child = simulator_start(scene, error);
    if (!child)
        return NULL;
    struct survey survey;
    double removed_share;
    struct map_reader *map = survey_run(&survey, (struct ride){.path = "-"}, config, beside, error)
                                 ? ride_map_make(&survey, NULL, beside, &removed_share, error)
                                 : NULL;
    survey_free(&survey);
    simulator_stop(child);
    return map;
}
