/* What the C interface promises beyond the engine's numbers. The argument names the case to run. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mlda.h"

#define REQUIRE(condition) require(condition, #condition, __LINE__)
#define OK(call) REQUIRE((call) == MLDA_OK)
#define FAILS(call, status, words) REQUIRE((call) == (status) && strstr(mlda_message(), words) != NULL)

enum { ROWS = 120, LEADS = 10, VARIABLES = 2, CYCLES = 200 };

#define OUTLINE "[[measure]]\nvariables = ['x']\nnoise = 0.01\n[model]\ndt = 0.1\nparameters = { k = 3.9 }\nstart = [1, 0]\n"

static const char SPRING[] = OUTLINE "estimate = ['k']\nequations = { x = 'v', v = '-k*x' }\n";
static const char HOSTED[] = OUTLINE "variables = ['x', 'v']\n";

static void require(int holds, const char *condition, int line)
{
    if (!holds) {
        printf("line %d: %s\nthe last message: %s\n", line, condition, mlda_message());
        exit(EXIT_FAILURE);
    }
}

static double reading_at(int row)
{
    return cos(0.2 * row) + 0.014 * sin((double)row * row);
}

static mlda_problem *parse(const char *text, const mlda_function *function)
{
    mlda_problem *problem;
    OK(mlda_problem_parse(text, NULL, NULL, function, &problem));
    return problem;
}

/* One run, as a table of rows whose columns are taken by stride. */
static mlda_data *record(void)
{
    double table[ROWS][2];
    for (int row = 0; row < ROWS; row++) {
        table[row][0] = 0.1 * row;
        table[row][1] = reading_at(row);
    }

    const mlda_column columns[] = {
        { .name = "clock", .rows = ROWS, .numbers = &table[0][0], .stride = 2, .is_time = 1 },
        { .name = "x", .rows = ROWS, .numbers = &table[0][1], .stride = 2 },
    };
    mlda_data *data;
    OK(mlda_data_create(&data));
    OK(mlda_data_add_columns(data, columns, 2));
    return data;
}

static mlda_model *train(const char *text, const mlda_function *function)
{
    mlda_model *model;
    OK(mlda_train(parse(text, function), record(), NULL, &model));
    return model;
}

static mlda_forecast *prepare(mlda_model *model)
{
    const double probabilities[] = { 0.05, 0.95 };
    mlda_forecast *forecast;
    OK(mlda_forecast_create(model, LEADS, probabilities, 2, MLDA_WITH_SPREAD, &forecast));
    return forecast;
}

static double forecast_x(mlda_model *model)
{
    double states[LEADS * VARIABLES];
    mlda_forecast *forecast = prepare(model);
    OK(mlda_forecast_run(forecast, NULL, 0));
    OK(mlda_get_numbers(forecast, MLDA_STATES, states, LEADS * VARIABLES));
    OK(mlda_free(forecast));
    return states[(LEADS - 1) * VARIABLES];
}

typedef struct hosted {
    int result;
    mlda_model *reentered;
    mlda_status reentry;
} hosted;

static int swing(void *context, const mlda_step *step)
{
    hosted *own = context;
    double *x = step->states;
    double *v = step->states + step->member_count;
    for (size_t member = 0; member < step->member_count; member++) {
        v[member] -= 0.5 * step->lengths[member] * step->parameters[0] * x[member];
        x[member] += step->lengths[member] * v[member];
        v[member] -= 0.5 * step->lengths[member] * step->parameters[0] * x[member];
    }

    if (own->reentered != NULL)
        own->reentry = mlda_model_start_run(own->reentered, 0);
    return own->result;
}

static void test_bad_handles_are_errors(void)
{
    double reading = 0;
    mlda_model *model = train(SPRING, NULL);
    mlda_model *made = model;
    FAILS(mlda_model_assimilate(NULL, &reading, 1, NULL, 0), MLDA_BAD_HANDLE, "NULL");
    FAILS(mlda_model_assimilate((mlda_model *)record(), &reading, 1, NULL, 0), MLDA_BAD_HANDLE, "is data");
    FAILS(mlda_model_assimilate((mlda_model *)&reading, &reading, 1, NULL, 0), MLDA_BAD_HANDLE, "did not come from");
    FAILS(mlda_train(NULL, record(), NULL, &made), MLDA_BAD_HANDLE, "problem");
    REQUIRE(made == NULL);

    OK(mlda_free(model));
    REQUIRE(train(SPRING, NULL) != model);
    FAILS(mlda_model_assimilate(model, &reading, 1, NULL, 0), MLDA_BAD_HANDLE, "freed");
    FAILS(mlda_free(model), MLDA_BAD_HANDLE, "freed");
}

static void test_wrong_sizes_and_null_pointers_change_nothing(void)
{
    double numbers[4] = { 0 };
    mlda_model *model = train(SPRING, NULL);
    mlda_forecast *forecast;
    double before = forecast_x(model);
    FAILS(mlda_model_assimilate(model, numbers, 2, NULL, 0), MLDA_BAD_ARGUMENT, "reading");
    FAILS(mlda_model_assimilate(model, numbers, 1, numbers, 1), MLDA_BAD_ARGUMENT, "inputs");
    FAILS(mlda_model_assimilate(model, numbers, SIZE_MAX, NULL, 0), MLDA_BAD_ARGUMENT, "too large");
    FAILS(mlda_model_assimilate(model, NULL, 1, NULL, 0), MLDA_BAD_ARGUMENT, "NULL");
    FAILS(mlda_model_assimilate_at(model, -1, numbers, 1, NULL, 0), MLDA_BAD_ARGUMENT, "time");
    FAILS(mlda_model_save(model, NULL), MLDA_BAD_ARGUMENT, "path");
    FAILS(mlda_get_numbers(model, MLDA_STATES, numbers, 3), MLDA_BAD_ARGUMENT, "2 numbers");
    FAILS(mlda_get_numbers(model, MLDA_QUANTILES, numbers, 2), MLDA_BAD_ARGUMENT, "a model");
    FAILS(mlda_get_numbers(prepare(model), MLDA_STATES, numbers, 4), MLDA_BAD_ARGUMENT, "not been run");
    FAILS(mlda_forecast_create(model, 0, NULL, 0, 0, &forecast), MLDA_BAD_ARGUMENT, "leads");
    FAILS(mlda_forecast_create(model, 1, NULL, 0, 64, &forecast), MLDA_BAD_ARGUMENT, "flags");
    FAILS(mlda_forecast_create(model, 1, NULL, 0, 0, NULL), MLDA_BAD_ARGUMENT, "NULL");
    REQUIRE(forecast_x(model) == before);
}

static void test_bad_problems_data_and_options_are_errors(void)
{
    const char *settings[] = { "filter.membres=3", NULL };
    const mlda_column empty = { .name = "x", .rows = 3 };
    mlda_options unsized = { 0 };
    mlda_problem *problem;
    mlda_model *model;
    FAILS(mlda_problem_parse("[model", NULL, NULL, NULL, &problem), MLDA_BAD_DATA, "TOML");
    FAILS(mlda_problem_parse(SPRING, settings, NULL, NULL, &problem), MLDA_BAD_DATA, "members");
    FAILS(mlda_problem_parse(OUTLINE "variables = ['x', 'v']\nlibrary = 'absent.so'", NULL, NULL, NULL, &problem),
          MLDA_BAD_DATA, "allowed");
    FAILS(mlda_problem_load("absent.toml", NULL, &problem), MLDA_NO_FILE, "absent.toml");
    FAILS(mlda_data_add_columns(record(), &empty, 1), MLDA_BAD_ARGUMENT, "numbers or texts");
    FAILS(mlda_train(parse(SPRING, NULL), record(), &unsized, &model), MLDA_BAD_ARGUMENT, "MLDA_OPTIONS");
}

static void test_text_goes_into_the_callers_buffer(void)
{
    char names[6] = "?????";
    size_t size, count;
    mlda_problem *problem = parse(SPRING, NULL);
    OK(mlda_count(problem, MLDA_VARIABLES, &count));
    OK(mlda_get_text(problem, MLDA_VARIABLES, NULL, 0, &size));
    REQUIRE(count == 2 && size == 4);
    FAILS(mlda_get_text(problem, MLDA_VARIABLES, names, 3, NULL), MLDA_TOO_SMALL, "4");
    REQUIRE(strcmp(names, "?????") == 0);
    OK(mlda_get_text(problem, MLDA_VARIABLES, names, 4, NULL));
    REQUIRE(memcmp(names, "x\0v\0?", 6) == 0);
}

static void test_a_live_cycle_allocates_nothing(void)
{
    hosted own = { 0 };
    const mlda_function function = { swing, &own };
    mlda_model *models[] = { train(SPRING, NULL), train(HOSTED, &function) };
    for (int index = 0; index < 2; index++) {
        mlda_model *model = models[index];
        mlda_forecast *forecast = prepare(model);
        double state[VARIABLES], bounds[2 * LEADS * VARIABLES], lost;
        uint64_t before = mlda_allocated_bytes();
        for (int row = ROWS; row < ROWS + CYCLES; row++) {
            double reading = row % 9 == 0 ? NAN : reading_at(row);
            OK(row % 2 ? mlda_model_assimilate(model, &reading, 1, NULL, 0)
                       : mlda_model_assimilate_at(model, 0.1 * row, &reading, 1, NULL, 0));
            OK(mlda_forecast_run(forecast, NULL, 0));
            OK(mlda_get_numbers(forecast, MLDA_QUANTILES, bounds, 2 * LEADS * VARIABLES));
            OK(mlda_get_numbers(model, MLDA_SPREADS, state, VARIABLES));
            OK(mlda_get_numbers(model, MLDA_STATES, state, VARIABLES));
            OK(mlda_get_numbers(model, MLDA_IS_LOST, &lost, 1));
        }

        REQUIRE(before > 0 && mlda_allocated_bytes() == before);
        REQUIRE(lost == 0 && fabs(state[0] - reading_at(ROWS + CYCLES - 1)) < 0.1);
    }
}

static void test_a_forecast_outlives_its_models_handle_but_not_its_row(void)
{
    double reading = reading_at(ROWS);
    char labels[200];
    size_t size;
    mlda_model *model = train(SPRING, NULL);
    mlda_forecast *forecast = prepare(model);
    OK(mlda_forecast_run(forecast, NULL, 0));
    OK(mlda_model_assimilate(model, &reading, 1, NULL, 0));
    FAILS(mlda_get_text(forecast, MLDA_TIME_LABELS, labels, sizeof labels, NULL), MLDA_BAD_ARGUMENT, "moved on");

    OK(mlda_free(model));
    OK(mlda_forecast_run(forecast, NULL, 0));
    OK(mlda_get_text(forecast, MLDA_TIME_LABELS, labels, sizeof labels, NULL));
    OK(mlda_get_text(forecast, MLDA_REPORT, NULL, 0, &size));
    REQUIRE(fabs(atof(labels) - 0.1 * (ROWS + 1)) < 1e-9 && size > 1000);
}

static void test_a_model_is_saved_to_memory_and_to_a_file(void)
{
    char small[8];
    size_t size;
    mlda_model *model = train(SPRING, NULL);
    mlda_model *from_memory, *from_file;
    FAILS(mlda_model_save_memory(model, small, sizeof small, &size), MLDA_TOO_SMALL, "8 bytes");
    void *saved = malloc(size);
    OK(mlda_model_save_memory(model, saved, size, &size));
    FAILS(mlda_model_load_memory(saved, size - 1, NULL, NULL, NULL, &from_memory), MLDA_BAD_DATA, "");
    OK(mlda_model_load_memory(saved, size, NULL, NULL, NULL, &from_memory));
    free(saved);

    OK(mlda_model_save(model, "model.mlda"));
    OK(mlda_model_load("model.mlda", NULL, NULL, NULL, &from_file));
    REQUIRE(forecast_x(from_memory) == forecast_x(model) && forecast_x(from_file) == forecast_x(model));
}

static void cancel(void *canceller, const char *stage, double fraction)
{
    REQUIRE(stage[0] != '\0' && fraction >= 0 && fraction <= 1);
    OK(mlda_cancel(canceller));
}

static void test_training_is_cancelled_from_its_progress(void)
{
    mlda_model *model;
    mlda_options options = MLDA_OPTIONS;
    OK(mlda_canceller_create(&options.canceller));
    options.progress = cancel;
    options.context = options.canceller;
    REQUIRE(mlda_train(parse(SPRING, NULL), record(), &options, &model) == MLDA_CANCELLED && model == NULL);
}

static void test_a_function_may_fail_but_not_use_its_model(void)
{
    hosted own = { 0 };
    const mlda_function function = { swing, &own };
    mlda_model *model = train(HOSTED, &function);
    own.reentered = model;
    REQUIRE(fabs(forecast_x(model) - reading_at(ROWS - 1 + LEADS)) < 0.1);
    REQUIRE(own.reentry == MLDA_BAD_ARGUMENT);

    own.reentered = NULL;
    own.result = 42;
    FAILS(mlda_forecast_run(prepare(model), NULL, 0), MLDA_STEP_FAILED, "42");
}

static void *coast(void *model)
{
    const double missing = NAN;
    REQUIRE(mlda_message()[0] == '\0');
    for (int row = 0; row < CYCLES; row++) {
        OK(mlda_model_assimilate(model, &missing, 1, NULL, 0));
        forecast_x(model);
    }
    return NULL;
}

static void test_threads_take_turns_on_a_model_and_have_their_own_messages(void)
{
    mlda_model *shared = train(SPRING, NULL);
    mlda_model *alone = train(SPRING, NULL);
    pthread_t threads[3];
    for (int index = 0; index < 3; index++)
        coast(alone);

    FAILS(mlda_free(NULL), MLDA_BAD_HANDLE, "NULL");
    for (int index = 0; index < 3; index++)
        REQUIRE(pthread_create(&threads[index], NULL, coast, shared) == 0);
    for (int index = 0; index < 3; index++)
        REQUIRE(pthread_join(threads[index], NULL) == 0);
    REQUIRE(forecast_x(shared) == forecast_x(alone));
}

#define CASE(name) { #name, test_##name }

static const struct {
    const char *name;
    void (*run)(void);
} CASES[] = {
    CASE(bad_handles_are_errors),
    CASE(wrong_sizes_and_null_pointers_change_nothing),
    CASE(bad_problems_data_and_options_are_errors),
    CASE(text_goes_into_the_callers_buffer),
    CASE(a_live_cycle_allocates_nothing),
    CASE(a_forecast_outlives_its_models_handle_but_not_its_row),
    CASE(a_model_is_saved_to_memory_and_to_a_file),
    CASE(training_is_cancelled_from_its_progress),
    CASE(a_function_may_fail_but_not_use_its_model),
    CASE(threads_take_turns_on_a_model_and_have_their_own_messages),
};

int main(int count, char **arguments)
{
    for (size_t index = 0; count == 2 && index < sizeof CASES / sizeof *CASES; index++) {
        if (strcmp(arguments[1], CASES[index].name) == 0) {
            CASES[index].run();
            puts("passed");
            return EXIT_SUCCESS;
        }
    }
    return EXIT_FAILURE;
}
