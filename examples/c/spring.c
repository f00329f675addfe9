/*
 * A driven spring that stiffens as it stretches, which its model does not know. This trains on a recording of the position,
 * prints what was learnt, and then runs a live loop with a 90% interval. docs/c.md has the commands that build it.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mlda.h"

enum { TRAINING_ROWS = 1500, LIVE_ROWS = 500, LEADS = 20, ROWS = TRAINING_ROWS + LIVE_ROWS + LEADS };

static const double DT = 0.05;

static const char PROBLEM[] =
    "[model]\n"
    "dt = 0.05\n"
    "inputs = ['force']\n"
    "parameters = { k = 3 }\n"
    "estimate = ['k']\n"
    "equations = { x = 'v', v = 'force - k*x - 0.3*v' }\n"
    "start = { x = 0, v = 0 }\n"
    "[[measure]]\n"
    "variables = ['x']\n";

static double position[ROWS], force[ROWS];

static void check(mlda_status status)
{
    if (status != MLDA_OK) {
        fprintf(stderr, "error: %s\n", mlda_message());
        exit(EXIT_FAILURE);
    }
}

/* Stands in for the machine and its sensor. */
static void record(void)
{
    const int substeps = 500;
    double x = 0;
    double v = 0;
    for (int row = 0; row < ROWS; row++) {
        position[row] = x + 0.03 * (rand() / (double)RAND_MAX - 0.5);
        force[row] = 3 * sin(0.9 * row * DT) + 2 * sin(2.3 * row * DT);
        for (int substep = 0; substep < substeps; substep++) {
            v += DT / substeps * (force[row] - 4 * x - 0.3 * v - 1.5 * x * x * x);
            x += DT / substeps * v;
        }
    }
}

static void show_stage(void *context, const char *stage, double fraction)
{
    (void)context;
    fprintf(stderr, "\r%3.0f%% %-40s", 100 * fraction, stage);
}

static void show_warning(void *context, const char *message)
{
    (void)context;
    fprintf(stderr, "\rwarning: %s\n", message);
}

static mlda_model *train(void)
{
    const mlda_column columns[] = {
        { .name = "x", .rows = TRAINING_ROWS, .numbers = position },
        { .name = "force", .rows = TRAINING_ROWS, .numbers = force },
    };
    mlda_options options = MLDA_OPTIONS;
    options.progress = show_stage;
    options.warn = show_warning;

    mlda_problem *problem;
    mlda_data *data;
    mlda_model *model;
    check(mlda_problem_parse(PROBLEM, NULL, NULL, NULL, &problem));
    check(mlda_data_create(&data));
    check(mlda_data_add_columns(data, columns, 2));
    check(mlda_train(problem, data, &options, &model));
    check(mlda_free(data));
    check(mlda_free(problem));
    fprintf(stderr, "\n");
    return model;
}

static void print_findings(const mlda_model *model)
{
    double k[2];
    check(mlda_get_numbers(model, MLDA_ESTIMATES, k, 2));
    printf("k = %.3f +- %.3f\n", k[0], k[1]);

    char variables[1024], terms[16384];
    size_t count;
    check(mlda_count(model, MLDA_TERMS, &count));
    check(mlda_get_text(model, MLDA_TERM_VARIABLES, variables, sizeof variables, NULL));
    check(mlda_get_text(model, MLDA_TERMS, terms, sizeof terms, NULL));
    for (const char *variable = variables, *term = terms; count > 0; count--) {
        printf("learnt for %s: %s\n", variable, term);
        variable += strlen(variable) + 1;
        term += strlen(term) + 1;
    }
}

/* As a controller would keep it in its own storage, and take it up again. */
static mlda_model *pass_through_memory(mlda_model *model)
{
    size_t size;
    check(mlda_model_save_memory(model, NULL, 0, &size));
    void *saved = malloc(size);
    check(mlda_model_save_memory(model, saved, size, &size));
    check(mlda_free(model));
    check(mlda_model_load_memory(saved, size, NULL, NULL, NULL, &model));
    free(saved);
    return model;
}

static void run_live(mlda_model *model)
{
    const double probabilities[] = { 0.05, 0.95 };
    mlda_forecast *forecast;
    check(mlda_model_drop_baseline(model));
    check(mlda_forecast_create(model, LEADS, probabilities, 2, 0, &forecast));

    double predicted[LEADS], bounds[2][LEADS];
    double squares = 0;
    int inside = 0;
    uint64_t allocated = mlda_allocated_bytes();
    for (int row = TRAINING_ROWS; row < TRAINING_ROWS + LIVE_ROWS; row++) {
        check(mlda_model_assimilate(model, &position[row], 1, &force[row], 1));
        check(mlda_forecast_run(forecast, &force[row + 1], LEADS));
        check(mlda_get_numbers(forecast, MLDA_READINGS, predicted, LEADS));
        check(mlda_get_numbers(forecast, MLDA_READING_QUANTILES, &bounds[0][0], 2 * LEADS));

        double later = position[row + LEADS];
        squares += pow(predicted[LEADS - 1] - later, 2);
        inside += bounds[0][LEADS - 1] <= later && later <= bounds[1][LEADS - 1];
    }

    printf("error at lead %d: %.4f\n", LEADS, sqrt(squares / LIVE_ROWS));
    printf("inside the 90%% interval: %.0f%%\n", 100.0 * inside / LIVE_ROWS);
    printf("bytes allocated: %.0f\n", (double)(mlda_allocated_bytes() - allocated));
    check(mlda_free(forecast));
}

int main(void)
{
    record();
    mlda_model *model = train();
    print_findings(model);
    model = pass_through_memory(model);
    run_live(model);
    check(mlda_free(model));
    return EXIT_SUCCESS;
}
