#include "cli.h"
int command_selftest(int argc, char **argv)
{
    (void)argv;
    return argc;
}
