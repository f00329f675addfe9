/*
 * MlDaFast from C and C++: estimates a model's unknowns from a recording, learns what its equations lack, and forecasts.
 *
 * Errors    Every function that can fail returns a status, and mlda_message() then says why. A handle that was to be
 *           made is then NULL.
 * Handles   A handle is a number that is never used twice, so one that is NULL, freed or of another kind is an error and
 *           never a crash. mlda_free frees any kind, in any order: an object lives on while another needs it.
 * Memory    Whatever is passed in is copied or finished with when the call returns, except the context of an
 *           mlda_function. Results go into the caller's buffers. Text is UTF-8. Tables are stored row after row.
 * Threads   Any thread may call any function, but not from a signal handler. Calls on different objects run at once, and
 *           jobs may share a problem and data. Calls on one model, or on its forecasts, take turns.
 *           A callback may call mlda_cancel, but must not use the model that called it, throw, or longjmp.
 * Process   The library cannot be unloaded, and cannot be used in a child that was forked after its first call.
 */
#ifndef MLDA_H
#define MLDA_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mlda_problem mlda_problem;     /* a model, its sensors and any settings */
typedef struct mlda_data mlda_data;           /* one or more tables of readings */
typedef struct mlda_model mlda_model;         /* a trained model, standing at the last row that it has seen */
typedef struct mlda_forecast mlda_forecast;   /* the room for a model's forecasts, and the last of them */
typedef struct mlda_result mlda_result;       /* what mlda_assimilate or mlda_backtest found */
typedef struct mlda_canceller mlda_canceller; /* stops the jobs that were given it */

typedef enum mlda_status {
    MLDA_OK = 0,
    MLDA_BAD_HANDLE = 1,   /* NULL, freed, or of another kind */
    MLDA_BAD_ARGUMENT = 2, /* a wrong size or value, or a call that makes no sense now */
    MLDA_BAD_DATA = 3,     /* a problem, table or saved model is malformed */
    MLDA_TOO_SMALL = 4,    /* the buffer; the size that is needed has been stored */
    MLDA_NO_FILE = 5,      /* a file or folder does not exist */
    MLDA_FILE_ERROR = 6,   /* any other failure to read or write */
    MLDA_NUMERICAL = 7,    /* the model, the filter or the forecast blew up */
    MLDA_CANCELLED = 8,
    MLDA_STEP_FAILED = 9,  /* an mlda_function returned other than 0 */
    MLDA_NO_MEMORY = 10,
    MLDA_FAULT = 11        /* a fault in the library; please report it */
} mlda_status;

/* Why this thread's last failed call failed. The text is valid until its next failure. */
const char *mlda_message(void);

/* The release, such as "1.0.0". */
const char *mlda_version(void);

/* Frees a handle of any kind. */
mlda_status mlda_free(void *handle);

/* All the bytes that the library has allocated on this thread, to check that a loop allocates none. */
uint64_t mlda_allocated_bytes(void);

/* ---- Options ---- */

/* Start from MLDA_OPTIONS. Wherever options are taken, NULL means the defaults. */
typedef struct mlda_options {
    size_t size;               /* of this struct, so that later releases can add to it */
    int64_t seed;              /* decides every random number */
    int32_t threads;           /* the most to use, or 0 for all cores; results do not depend on it */
    int32_t mixed_precision;   /* not 0: reservoirs work in single precision */
    const char *backend;       /* "simd" (or NULL), "auto", "mkl", "openblas" or "reference" */
    mlda_canceller *canceller; /* or NULL */

    /* Each is NULL, or is called on the calling thread. The text is valid during the call. */
    void (*progress)(void *context, const char *stage, double fraction);
    void (*warn)(void *context, const char *message);
    void *context;
} mlda_options;

#define MLDA_OPTIONS { sizeof(mlda_options), 0, 1, 0, NULL, NULL, NULL, NULL, NULL }

mlda_status mlda_canceller_create(mlda_canceller **canceller);

/* Makes the jobs that have this canceller, now or later, return MLDA_CANCELLED. */
mlda_status mlda_cancel(mlda_canceller *canceller);

/* ---- Problems ---- */

/* One step of a whole ensemble. Variable v of member m is states[v * members + m], and inputs are laid out alike. */
typedef struct mlda_step {
    double *states;           /* to be advanced in place; no member may affect another */
    const double *times;      /* each member's model time at the start */
    const double *lengths;    /* each member's step: above 0, and at most the problem's dt */
    const double *inputs;     /* each member's known inputs during the step */
    const double *parameters; /* in the problem's order, and the same for all members */
    const char *names;        /* of the parameters and then of the inputs, each ended by a NUL */
    size_t variable_count, member_count, input_count, parameter_count;
} mlda_step;

/* A model as code. Its calls take turns, but may come from the library's threads, for as long as any object uses it. */
typedef struct mlda_function {
    int (*advance)(void *context, const mlda_step *step); /* returns 0, or else ends the call with MLDA_STEP_FAILED */
    void *context;
} mlda_function;

/*
 * Reads a problem from the text of a problem file.
 *   settings  NULL, or assignments such as "filter.members=30" and then a NULL
 *   folder    where a `library` that the text names is looked for; with NULL no code is ever loaded
 *   function  NULL, or the model itself, if [model] only names its `variables`
 */
mlda_status mlda_problem_parse(const char *text, const char *const *settings, const char *folder,
                               const mlda_function *function, mlda_problem **problem);

/* Reads a problem file. If it names a `library`, that code is loaded and will run. */
mlda_status mlda_problem_load(const char *path, const char *const *settings, mlda_problem **problem);

/* ---- Data ---- */

/* A column has either numbers or texts. The problem's columns, the time and the run are found by name, as in a file. */
typedef struct mlda_column {
    const char *name;
    size_t rows;
    const double *numbers;    /* NaN is missing */
    size_t stride;            /* from one number to the next, in doubles; 0 means 1 */
    const char *const *texts; /* dates in ISO 8601, or labels of runs; NULL is missing */
    int32_t is_time;          /* not 0: this is the clock, whatever its name */
} mlda_column;

mlda_status mlda_data_create(mlda_data **data);

/* Each adds a table, which is a run or holds several. A file may have any format that the tool reads, and is read on use. */
mlda_status mlda_data_add_columns(mlda_data *data, const mlda_column *columns, size_t count);
mlda_status mlda_data_add_file(mlda_data *data, const char *path);

/* ---- Jobs ---- */

/* Estimates the problem's unknowns, and learns what its model gets wrong. The model keeps the options' threads and backend. */
mlda_status mlda_train(const mlda_problem *problem, const mlda_data *data, const mlda_options *options, mlda_model **model);

/* Estimates the unknowns, and then every variable at every row. If smooth is not 0, each estimate uses the later rows too. */
mlda_status mlda_assimilate(const mlda_problem *problem, const mlda_data *data, int smooth, const mlda_options *options,
                            mlda_result **result);

/* Start from MLDA_PLAN. */
typedef struct mlda_plan {
    size_t size;
    size_t training_rows;   /* the first rows; with a test, 0 is all */
    size_t leads;           /* the length of each forecast, or MLDA_ALL_LEADS for one to the last row */
    size_t every;           /* the rows from one start to the next */
    size_t warm_up;         /* the rows of a new run before its first forecast; 0 for the default */
    const mlda_data *test;  /* NULL, or a separate recording to score on */
    const mlda_data *truth; /* NULL, or one table with the variables at each row of the test, or else of the data */
} mlda_plan;

#define MLDA_PLAN { sizeof(mlda_plan), 0, 0, 1, 0, NULL, NULL }
#define MLDA_ALL_LEADS SIZE_MAX

/* Trains on some rows, and scores forecasts of others. */
mlda_status mlda_backtest(const mlda_problem *problem, const mlda_data *data, const mlda_plan *plan,
                          const mlda_options *options, mlda_result **result);

/* ---- A trained model ---- */

/* Takes the row that is one dt after the last, or at a later model time, without allocating. NaN is a missing reading. */
mlda_status mlda_model_assimilate(mlda_model *model, const double *readings, size_t reading_count,
                                  const double *inputs, size_t input_count);
mlda_status mlda_model_assimilate_at(mlda_model *model, double time, const double *readings, size_t reading_count,
                                     const double *inputs, size_t input_count);

/* Takes whole tables. The first follows on from the last row if new_run is 0. If one is refused, the model is unchanged. */
mlda_status mlda_model_assimilate_data(mlda_model *model, const mlda_data *data, int new_run, const mlda_options *options);

/* Makes the next row the first of a run, at this model time unless it has its own. All that was learnt is kept. */
mlda_status mlda_model_start_run(mlda_model *model, double time);

/* Drops the filter of the uncorrected model, which halves the cost of a row. */
mlda_status mlda_model_drop_baseline(mlda_model *model);

/* The file is written whole or not at all. The tool, C# and Python read and write the same bytes. */
mlda_status mlda_model_save(mlda_model *model, const char *path);

/* Stores the size in *size. With a NULL buffer and a capacity of 0 it does only that. */
mlda_status mlda_model_save_memory(mlda_model *model, void *buffer, size_t capacity, size_t *size);

/*
 * A saved model holds no code, and loads none unasked.
 *   libraries  NULL, or the files of its compiled models and then a NULL
 *   function   NULL, or the function that it was trained with
 */
mlda_status mlda_model_load(const char *path, const char *const *libraries, const mlda_function *function,
                            const mlda_options *options, mlda_model **model);
mlda_status mlda_model_load_memory(const void *bytes, size_t size, const char *const *libraries,
                                   const mlda_function *function, const mlda_options *options, mlda_model **model);

/* ---- Forecasts ---- */

enum {
    MLDA_WITH_SPREAD = 1,  /* gives MLDA_MEANS and MLDA_SPREADS */
    MLDA_WITH_MEMBERS = 2, /* gives MLDA_MEMBERS */
    MLDA_BASELINE = 4,     /* forecasts with the uncorrected model */
    MLDA_HOLD_INPUTS = 8   /* where no future inputs are given, keeps the last row's */
};

/* Allocates the room for forecasts with a lead every dt, and with the quantiles of these probabilities. */
mlda_status mlda_forecast_create(mlda_model *model, size_t leads, const double *probabilities, size_t probability_count,
                                 unsigned flags, mlda_forecast **forecast);

/*
 * Forecasts from the model's last row, without allocating. The inputs are the known inputs of the rows after it: at least
 * one row fewer than the leads. After MLDA_NUMERICAL the leads before the blow-up can be read, and the rest are NaN.
 */
mlda_status mlda_forecast_run(mlda_forecast *forecast, const double *inputs, size_t input_count);

/* The same, with the inputs as one table. */
mlda_status mlda_forecast_run_data(mlda_forecast *forecast, const mlda_data *inputs, const mlda_options *options);

/* ---- Reading results ---- */

/*
 * Who has an item: (p) a problem, (m) a model, (f) a forecast, and the result of (a) mlda_assimilate or (b) mlda_backtest.
 * A forecast has its labels and its report only until its model takes another row.
 */
typedef enum mlda_item {
    /* Texts */
    MLDA_VARIABLES = 1,           /* p m f a b  the names of the variables */
    MLDA_COLUMNS = 2,             /* p m f a b  of the readings */
    MLDA_INPUTS = 3,              /* p m f a b  of the known inputs */
    MLDA_PROBLEM = 4,             /* p m f a b  the problem file, with its settings applied */
    MLDA_ESTIMATED = 5,           /* m a b      the names of the estimated parameters */
    MLDA_TERM_VARIABLES = 6,      /* m a b      for each learnt term, the variable whose equation it joins */
    MLDA_TERMS = 7,               /* m a b      each learnt term's expression */
    MLDA_EQUATIONS = 8,           /* m a b      a problem file with the estimates and the terms in it */
    MLDA_SUMMARY = 9,             /* m a b      what the tool prints */
    MLDA_JSON = 10,               /* m a b      what it prints with --json */
    MLDA_REPORT = 11,             /* m f b      a self-contained HTML page */
    MLDA_WARNINGS = 12,           /* m f a b    each warning of the job or the forecast */
    MLDA_TIME_LABELS = 13,        /* m f a      each row's time as the data spells it */
    MLDA_RUN_LABELS = 14,         /* m a        each row's run */

    /* Numbers. A model has one row, its last; a forecast has one for each lead. */
    MLDA_STATES = 101,            /* m f a      rows x variables */
    MLDA_SPREADS = 102,           /* m f a      rows x variables: standard deviations */
    MLDA_TIMES = 103,             /* m f a      each row's model time */
    MLDA_READINGS = 104,          /* f a        rows x columns: as predicted (f), or as read (a) */
    MLDA_MEANS = 105,             /* f          rows x variables: of the members */
    MLDA_QUANTILES = 106,         /* f          probabilities x rows x variables */
    MLDA_READING_QUANTILES = 107, /* f          probabilities x rows x columns, with the sensors' noise */
    MLDA_MEMBERS = 108,           /* f          members x rows x variables */
    MLDA_ESTIMATES = 109,         /* m a b      estimated x 2: value, and standard error, which is not finite if it is unknown */
    MLDA_IS_LOST = 110            /* m          one number: 1 if the filter has lost the state, or else 0 */
} mlda_item;

/* The number of texts or of numbers in an item. */
mlda_status mlda_count(const void *handle, mlda_item item, size_t *count);

/* Copies an item's numbers, of which there must be exactly this many. A model and a forecast do so without allocating. */
mlda_status mlda_get_numbers(const void *handle, mlda_item item, double *numbers, size_t count);

/*
 * Copies an item's texts one after another, each ended by a NUL. Unless size is NULL, it gets the bytes that they take.
 * With a NULL buffer and a capacity of 0 it does only that.
 */
mlda_status mlda_get_text(const void *handle, mlda_item item, char *buffer, size_t capacity, size_t *size);

#ifdef __cplusplus
}
#endif

#endif
