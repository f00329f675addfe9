/*
 * live_cycle MODEL READINGS LEADS: assimilates each of a file of doubles, and forecasts with an interval after each.
 * Prints the seconds that a cycle took in the fastest batch, and the bytes that all of them allocated.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "mlda.h"

enum { BATCHES = 20, MOST_NUMBERS = 1 << 16 };

static double readings[MOST_NUMBERS], results[MOST_NUMBERS];

static void check(mlda_status status)
{
    if (status != MLDA_OK) {
        fprintf(stderr, "error: %s\n", mlda_message());
        exit(EXIT_FAILURE);
    }
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **arguments)
{
    FILE *file = count == 4 ? fopen(arguments[2], "rb") : NULL;
    if (file == NULL)
        return EXIT_FAILURE;
    size_t rows = fread(readings, sizeof *readings, MOST_NUMBERS, file) / BATCHES;
    fclose(file);

    const double probabilities[] = { 0.05, 0.95 };
    size_t leads = strtoul(arguments[3], NULL, 10);
    size_t variables;
    mlda_model *model;
    mlda_forecast *forecast;
    check(mlda_model_load(arguments[1], NULL, NULL, NULL, &model));
    check(mlda_model_drop_baseline(model));
    check(mlda_count(model, MLDA_VARIABLES, &variables));
    check(mlda_forecast_create(model, leads, probabilities, 2, 0, &forecast));
    if (2 * leads * variables > MOST_NUMBERS)
        return EXIT_FAILURE;

    double least = INFINITY;
    uint64_t before = mlda_allocated_bytes();
    for (size_t batch = 0; batch < BATCHES; batch++) {
        double began = now();
        for (size_t row = batch * rows; row < (batch + 1) * rows; row++) {
            check(mlda_model_assimilate(model, &readings[row], 1, NULL, 0));
            check(mlda_forecast_run(forecast, NULL, 0));
            check(mlda_get_numbers(forecast, MLDA_STATES, results, leads * variables));
            check(mlda_get_numbers(forecast, MLDA_QUANTILES, results, 2 * leads * variables));
        }
        least = fmin(least, (now() - began) / rows);
    }

    printf("%g %.0f\n", least, (double)(mlda_allocated_bytes() - before));
    return EXIT_SUCCESS;
}
