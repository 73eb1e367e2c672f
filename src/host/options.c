#include "host/options.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config/nearest.h"
#include "config/reader.h"
#include "config/scalar.h"
#include "storage/dbc_file.h"

enum { MAX_OPTIONS = 32, HELP_COLUMN = 22, GETOPT_OPERAND = 1 };

static const struct option_spec help_option = {
    .type = OPTION_FLAG, .name = "--help", .help = "print this and exit"};
static const struct option_spec version_option = {
    .type = OPTION_FLAG, .name = "--version", .help = "print the version and exit"};
static const struct option_spec config_option = {.type = OPTION_TEXT,
                                                 .name = "--config",
                                                 .value_name = "FILE",
                                                 .help =
                                                     "settings in YAML; a later file overrides an earlier"};
static const struct option_spec set_option = {.type = OPTION_TEXT,
                                              .name = "--set",
                                              .value_name = "KEY=VALUE",
                                              .help =
                                                  "one setting, which overrides the files; may be repeated"};

struct parser {
    const struct command *command;
    const struct option_spec *options[MAX_OPTIONS]; /* the command's own, then the common ones */
    int count;
    bool given[MAX_OPTIONS];
};

/* A process has one command line, and a --config that is a pipe can be read only once. */
static struct config_changes given_settings;

_Noreturn void command_wrong_call(const struct command *command, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s: ", command->name);
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "\nTry '%s --help'.\n", command->name);
    va_end(arguments);
    exit(EXIT_WRONG_CALL);
}

int command_failed(const struct command *command, const struct pillion_error *error)
{
    fprintf(stderr, "%s: %s\n", command->name, error->text);
    return EXIT_FAILURE;
}

_Noreturn void command_wrong_setting(const struct command *command, const struct pillion_error *error)
{
    command_failed(command, error);
    exit(EXIT_WRONG_CALL);
}

void command_set(const struct command *command, struct config *config, const char *key, const char *value)
{
    struct pillion_error error;
    if (value && !config_set(config, key, value, &error))
        command_wrong_setting(command, &error);
}

static bool is_operand(const struct option_spec *option)
{
    return option->type == OPTION_OPERAND || option->type == OPTION_OPERANDS;
}

static int print_call(const struct option_spec *option)
{
    return printf("%s%s%s", option->name, option->value_name ? " " : "",
                  option->value_name ? option->value_name : "");
}

static void print_help(const struct parser *parser)
{
    printf("usage: %s", parser->command->name);
    for (int i = 0; i < parser->count; i++) {
        const struct option_spec *option = parser->options[i];
        if (option->required || is_operand(option)) {
            fputs(option->required ? " " : " [", stdout);
            print_call(option);
            fputs(option->required ? "" : "]", stdout);
        }
    }
    printf(" [OPTION ...]\n\n%s\n\n", parser->command->summary);
    for (int i = 0; i < parser->count; i++) {
        fputs("  ", stdout);
        const int width = print_call(parser->options[i]);
        printf("%*s%s\n", max_int(HELP_COLUMN - width, 2), "", parser->options[i]->help);
    }
    printf("\nexample: %s\n", parser->command->example);
}

/* getopt_long would also take a shortened name, which a later option could make ambiguous. */
static int find_option(const struct parser *parser, const char *word)
{
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="),
             strcmp(word, "-h") == 0 ? help_option.name : word);
    struct nearest nearest = {.typed = name};
    for (int i = 0; i < parser->count; i++) {
        if (is_operand(parser->options[i]))
            continue;
        if (strcmp(parser->options[i]->name, name) == 0)
            return i;
        nearest_offer(&nearest, parser->options[i]->name);
    }
    command_wrong_call(parser->command, "%s is not an option; the nearest is %s", name, nearest.best);
}

static int find_operand(const struct parser *parser, const char *word)
{
    for (int i = 0; i < parser->count; i++)
        if (is_operand(parser->options[i]) &&
            (!parser->given[i] || parser->options[i]->type == OPTION_OPERANDS))
            return i;
    command_wrong_call(parser->command, "did not expect %s", word);
}

static void store_number(const struct command *command, const struct option_spec *option, const char *text)
{
    const bool whole = option->type == OPTION_INT;
    double value = 0;
    if (!scalar_number(text, &value) || value < option->low || value > option->high ||
        (whole && (value != floor(value) || fabs(value) >= 0x1p53)))
        command_wrong_call(command, "%s is %s, expected %s%.15g to %.15g", option->name, text,
                           whole ? "a whole number, " : "", option->low, option->high);
    if (whole)
        *(long *)option->value = (long)value;
    else
        *(double *)option->value = value;
}

static void store_word(const struct command *command, struct option_words *list, const char *word)
{
    list->words = reallocarray(list->words, (size_t)list->count + 1, sizeof *list->words);
    if (!list->words)
        command_wrong_call(command, "there is no memory for so many arguments");
    list->words[list->count++] = word;
}

static void take_option(const struct parser *parser, const struct option_spec *option, const char *text)
{
    struct pillion_error error;
    if (option == &help_option) {
        print_help(parser);
        exit(EXIT_SUCCESS);
    } else if (option == &version_option) {
        printf("%s %s\n", parser->command->name, PILLION_VERSION);
        exit(EXIT_SUCCESS);
    } else if (option == &config_option) {
        if (!config_read_file(&given_settings.values, text, &error))
            command_wrong_setting(parser->command, &error);
    } else if (option->type == OPTION_FLAG) {
        *(bool *)option->value = true;
    } else if (option->type == OPTION_INT || option->type == OPTION_REAL) {
        store_number(parser->command, option, text);
    } else if (option->type == OPTION_OPERANDS) {
        store_word(parser->command, option->value, text);
    } else if (option != &set_option) {
        *(const char **)option->value = text;
    }
}

static void take_setting(const struct parser *parser, const struct option_spec *option, const char *text)
{
    if (option != &set_option)
        return;
    const char *equals = strchr(text, '=');
    if (!equals)
        command_wrong_call(parser->command, "--set takes KEY=VALUE, such as lidar.port=2368, not %s", text);
    char key[128];
    snprintf(key, sizeof key, "%.*s", (int)(equals - text), text);
    command_set(parser->command, &given_settings.values, scalar_trim(key), equals + 1);
}

static void list_for_getopt(const struct parser *parser, struct option *list)
{
    for (int i = 0; i < parser->count; i++) {
        const struct option_spec *option = parser->options[i];
        if (!is_operand(option))
            *list++ =
                (struct option){.name = option->name + strlen("--"),
                                .has_arg = option->type == OPTION_FLAG ? no_argument : required_argument};
    }
}

/* Returns the index of the next option or operand, whose value is then in optarg; -1 at the end or at "--".
 */
static int next_option(const struct parser *parser, const struct option *list, int argc, char **argv)
{
    const char *word = argv[max_int(optind, 1)];
    const int found = getopt_long(argc, argv, "-:h", list, NULL);
    if (found == -1 || found == GETOPT_OPERAND)
        return found == -1 ? -1 : find_operand(parser, optarg);
    const int index = find_option(parser, word);
    const struct option_spec *option = parser->options[index];
    if (found == '?')
        command_wrong_call(parser->command, "%s takes no value", option->name);
    if (found == ':' || (optarg == argv[optind - 1] && strncmp(optarg, "--", 2) == 0))
        command_wrong_call(parser->command, "%s needs %s after it", option->name, option->value_name);
    return index;
}

/* Hands each option, with its value, to take. */
static void walk(struct parser *parser, int argc, char **argv,
                 void (*take)(const struct parser *, const struct option_spec *, const char *))
{
    struct option list[MAX_OPTIONS + 1] = {0};
    list_for_getopt(parser, list);
    memset(parser->given, 0, sizeof parser->given);
    optind = 0; /* starts getopt anew */
    for (int index; (index = next_option(parser, list, argc, argv)) >= 0;) {
        parser->given[index] = true;
        take(parser, parser->options[index], optarg);
    }
    for (int i = optind; i < argc; i++) {
        const int index = find_operand(parser, argv[i]);
        parser->given[index] = true;
        take(parser, parser->options[index], argv[i]);
    }
}

void options_parse(const struct command *command, const struct option_spec *options, struct config *config,
                   int argc, char **argv)
{
    struct parser parser = {.command = command};
    config_changes_clear(&given_settings);
    for (; options->type != OPTION_END && parser.count < MAX_OPTIONS - 4; options++)
        parser.options[parser.count++] = options;
    if (config) {
        parser.options[parser.count++] = &config_option;
        parser.options[parser.count++] = &set_option;
    }
    parser.options[parser.count++] = &help_option;
    parser.options[parser.count++] = &version_option;

    /* Twice, so that --set overrides a file wherever it stands. */
    walk(&parser, argc, argv, take_option);
    walk(&parser, argc, argv, take_setting);
    for (int i = 0; i < parser.count; i++)
        if (parser.options[i]->required && !parser.given[i])
            command_wrong_call(command, "%s is missing", parser.options[i]->name);
    if (config) {
        config_defaults(config);
        config_changes_apply(&given_settings, config);
    }
}

const struct config_changes *options_given_settings(void)
{
    return &given_settings;
}

void command_check_signals(const struct command *command, const struct can_settings *settings)
{
    struct can_layout layout;
    struct pillion_error error;
    if (dbc_file_read(settings, &layout, &error) == DBC_FILE_UNSUITED)
        command_wrong_setting(command, &error);
}
