/*
 * Linked into the first of a program's two builds (see AnyX64.targets). Before the .NET runtime starts, it
 * replaces the process by the second build if that suits the processor better, or says why neither can run.
 */
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CANNOT_RUN 2

static bool has_avx2(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
}

static bool has_avx512(void)
{
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd")
        && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
}

/* The JIT's own switch, so that the unlike nodes of a cluster can be made to round alike. */
static bool may_use_avx512(void)
{
    const char *setting = getenv("DOTNET_EnableAVX512");
    return has_avx512() && (setting == NULL || strcmp(setting, "0") != 0);
}

/* Runs the file whose name is this program's and a suffix. It returns only if it cannot. */
static void hand_over(const char *suffix, char **arguments)
{
    char path[PATH_MAX];
    size_t room = sizeof path - strlen(suffix) - 1;
    ssize_t length = readlink("/proc/self/exe", path, room);
    if (length <= 0 || (size_t)length == room)
        return;

    strcpy(path + length, suffix);
    execv(path, arguments);
}

static void refuse(const char *reason)
{
    fprintf(stderr, "error: %s\n", reason);
    _exit(CANNOT_RUN);
}

/* The linker's --wrap=main sends the start of the program here. */
int __real_main(int count, char **arguments);

int __wrap_main(int count, char **arguments)
{
    if (!has_avx2())
        refuse("This build needs a processor with AVX2. The .NET tool, which 'dotnet pack' makes, runs on any.");

#ifdef BUILT_FOR_AVX512
    if (!may_use_avx512())
        hand_over("-avx2", arguments);
    if (!has_avx512())
        refuse("This processor has no AVX-512. Put the file that was published with this one, whose name ends in -avx2, beside it.");
#else
    if (may_use_avx512())
        hand_over("-avx512", arguments);
#endif

    return __real_main(count, arguments);
}
