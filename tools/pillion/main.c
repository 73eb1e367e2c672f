/* main.c: the pillion command, which hands over to a subcommand. */
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "config/nearest.h"
#include "host/options.h"
#include "tools/pillion/common/output.h"

#define COMMAND(name) extern const struct command name##_command;
#include "commands.inc"
#undef COMMAND

#define COMMAND(name) &name##_command,
static const struct command *const commands[] = {
#include "commands.inc" /* NOLINT(readability-duplicate-include): the same list, read another way */
    NULL,
};

static const char *word_of(const struct command *command)
{
    return command->name + strlen("pillion ");
}

static void print_help(FILE *out)
{
    fputs("usage: pillion COMMAND [ARGUMENT ...]\n\n"
          "The tools that go with pilliond, the LiDAR perception daemon for motorcycles.\n\n",
          out);
    for (int i = 0; commands[i]; i++)
        fprintf(out, "  %-11s%.*s\n", word_of(commands[i]), (int)strcspn(commands[i]->summary, "\n"),
                commands[i]->summary);
    fputs("\n'pillion COMMAND --help' describes a command, and 'pillion --version' prints the version.\n\n"
          "example: pillion replay ride.pcap --out reports.jsonl\n",
          out);
}

static int run_command(int argc, char **argv)
{
    struct nearest nearest = {.typed = argv[0]};
    for (int i = 0; commands[i]; i++) {
        if (strcmp(word_of(commands[i]), argv[0]) == 0)
            return commands[i]->run(argc, argv);
        nearest_offer(&nearest, word_of(commands[i]));
    }
    command_wrong_call(&(struct command){.name = "pillion"}, "%s is not a command; the nearest is %s",
                       argv[0], nearest.best);
}

static int run(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return EXIT_WRONG_CALL;
    }
    if (strcmp(argv[1], "help") == 0 && argc > 2)
        return run_command(2, (char *[]){argv[2], "--help", NULL});
    if (strcmp(argv[1], "help") == 0 || strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0)
        print_help(stdout);
    else if (strcmp(argv[1], "--version") == 0)
        puts("pillion " PILLION_VERSION);
    else
        return run_command(argc - 1, argv + 1);
    return EXIT_SUCCESS;
}

/* CMakeLists.txt says why some calls are another program's. So are help and mistakes, since only that one
 * knows every command. */
static bool needs_network_program(int argc, char **argv)
{
    bool known = argc > 1 && strcmp(argv[1], "--version") == 0;
    for (int i = 0; commands[i] && argc > 1; i++)
        known |= strcmp(word_of(commands[i]), argv[1]) == 0;
    for (int i = 2; i < argc && strcmp(argv[1], "replay") == 0; i++)
        known &= strncmp(argv[i], "--p", strlen("--p")) != 0; /* --publish, however it is shortened */
    return !known;
}

static int hand_over(char **argv)
{
    char self[PATH_MAX], path[PATH_MAX + sizeof "/pillion-net"] = "pillion-net";
    if (realpath("/proc/self/exe", self)) {
        snprintf(path, sizeof path, "%s/pillion-net", dirname(self));
        execv(path, argv);
    }
    fprintf(stderr, "pillion: cannot start %s, which belongs beside pillion: %s\n", path, strerror(errno));
    return EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    if (!NETWORKED && needs_network_program(argc, argv))
        return hand_over(argv);
    output_clean_up_at_end();
    const int status = run(argc, argv);
    /* Results that never reached a full disk are a failure, whichever command printed them. */
    if (status == EXIT_SUCCESS && (fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE) {
        perror("pillion: cannot write to standard output");
        return EXIT_FAILURE;
    }
    return status;
}
