/* The benchmark's client: loads one Channel Access server through libca and prints NAME VALUE lines.
 *
 * Usage: ca_load SERVER_PID SECONDS WORK...
 * One client does all the works in turn. Only "connect" starts a new process for each measurement.
 * The server holds ao records bench:0 to bench:9999 and the CHAR waveform bench:wave.
 * The few declarations of libca are written out, so that building needs no EPICS headers. */
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

typedef struct channel *chid;
struct connection_args { chid channel; long operation; };
struct event_args { void *user; chid channel; long type, count; const void *data; int status; };
typedef void on_event(struct event_args);
int ca_context_create(int preemptive);
void ca_context_destroy(void);
int ca_create_channel(const char *, void (*)(struct connection_args), void *, unsigned, chid *);
int ca_array_get_callback(long type, unsigned long count, chid, on_event *, void *);
int ca_array_put(long type, unsigned long count, chid, const void *);
int ca_array_put_callback(long type, unsigned long count, chid, const void *, on_event *, void *);
int ca_create_subscription(long type, unsigned long count, chid, long mask, on_event *, void *, void **);
int ca_clear_subscription(void *);
int ca_flush_io(void);

enum { DBR_CHAR = 4, DBR_DOUBLE = 6, DBR_TIME_DOUBLE = 20, TIME_DOUBLE_OFFSET = 16 };
enum { ECA_NORMAL = 1, CONNECTION_UP = 6, DBE_VALUE = 1 };
enum { RECORDS = 10000, ACTIVE = 1000, SUBSCRIPTIONS_EACH = 10, WAVE = 4194240 };
enum { PATIENCE_SECONDS = 60, MOST_TIMINGS = 1000000 };

/* This step makes values with all 17 digits, which cost the put log the most. */
static const double STEP = 0.1234567891;

static chid records[RECORDS], wave;
static void *subscriptions[ACTIVE * SUBSCRIPTIONS_EACH];
static atomic_long outstanding;
static sem_t all_answered;
static clockid_t server_clock;
static double seconds, setpoint;

static void fail(const char *why) {
    fprintf(stderr, "ca_load: %s\n", why);
    _Exit(1);
}

static double read_clock(clockid_t clock) {
    struct timespec time;
    if (clock_gettime(clock, &time)) fail("the server has gone");
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static double now(void) { return read_clock(CLOCK_MONOTONIC); }

static void count_answer(void) {
    if (atomic_fetch_sub(&outstanding, 1) == 1) sem_post(&all_answered);
}

static void await_answers(void) {
    struct timespec deadline = {time(NULL) + PATIENCE_SECONDS, 0};
    ca_flush_io();
    if (sem_timedwait(&all_answered, &deadline)) fail("answers are missing");
}

static void on_connection(struct connection_args event) {
    if (event.operation == CONNECTION_UP) count_answer();
}

static void on_answer(struct event_args event) {
    if (event.status != ECA_NORMAL) fail("a request failed");
    count_answer();
}

static void on_wave(struct event_args event) {
    if (event.count != WAVE || ((const unsigned char *)event.data)[WAVE - 1] != 7) fail("wrong waveform");
    on_answer(event);
}

static void on_update(struct event_args event) {
    if (*(const double *)((const char *)event.data + TIME_DOUBLE_OFFSET) != setpoint) fail("wrong event");
    on_answer(event);
}

/* Returns the seconds from the first search to the last connection. */
static double connect_records(void) {
    ca_context_create(1);
    double start = now();
    outstanding = RECORDS;
    for (int i = 0; i < RECORDS; i++) {
        char name[32];
        snprintf(name, sizeof name, "bench:%d", i);
        ca_create_channel(name, on_connection, NULL, 0, &records[i]);
    }
    await_answers();
    return now() - start;
}

/* Each round returns the number of operations that it has completed. */
static long get_round(void) {
    outstanding = RECORDS;
    for (int i = 0; i < RECORDS; i++) ca_array_get_callback(DBR_TIME_DOUBLE, 1, records[i], on_answer, NULL);
    await_answers();
    return RECORDS;
}

static long put_round(void) {
    outstanding = ACTIVE;
    setpoint += STEP;
    for (int i = 0; i < ACTIVE; i++) ca_array_put_callback(DBR_DOUBLE, 1, records[i], &setpoint, on_answer, NULL);
    await_answers();
    return ACTIVE;
}

static long monitor_round(void) {
    outstanding = ACTIVE * SUBSCRIPTIONS_EACH;
    setpoint += STEP;
    for (int i = 0; i < ACTIVE; i++) ca_array_put(DBR_DOUBLE, 1, records[i], &setpoint);
    await_answers();
    return ACTIVE * SUBSCRIPTIONS_EACH;
}

static long wave_round(void) {
    outstanding = 1;
    ca_array_get_callback(DBR_CHAR, WAVE, wave, on_wave, NULL);
    await_answers();
    return 1;
}

static void subscribe(void) {
    put_round();
    outstanding = ACTIVE * SUBSCRIPTIONS_EACH;
    for (int i = 0; i < ACTIVE * SUBSCRIPTIONS_EACH; i++)
        ca_create_subscription(DBR_TIME_DOUBLE, 1, records[i % ACTIVE], DBE_VALUE, on_update, NULL, &subscriptions[i]);
    await_answers();
}

static void unsubscribe(void) {
    for (int i = 0; i < ACTIVE * SUBSCRIPTIONS_EACH; i++) ca_clear_subscription(subscriptions[i]);
    get_round();
}

static void fill_wave(void) {
    static char samples[WAVE];
    if (!wave) {
        outstanding = 1;
        ca_create_channel("bench:wave", on_connection, NULL, 0, &wave);
        await_answers();
    }
    outstanding = 1;
    ca_array_put_callback(DBR_CHAR, WAVE, wave, memset(samples, 7, WAVE), on_answer, NULL);
    await_answers();
}

static void measure_throughput(const char *name, long (*round)(void)) {
    double start = now(), cpu = read_clock(server_clock);
    long operations = 0;
    while (now() - start < seconds) operations += round();
    printf("%s_rate %g\n", name, operations / (now() - start));
    printf("%s_cpu %g\n", name, (read_clock(server_clock) - cpu) / operations);
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void measure_round_trip(void) {
    static double timings[MOST_TIMINGS];
    int count = 0;
    for (double start = now(), sent; (sent = now()) - start < seconds && count < MOST_TIMINGS;) {
        outstanding = 1;
        ca_array_get_callback(DBR_TIME_DOUBLE, 1, records[0], on_answer, NULL);
        await_answers();
        timings[count++] = now() - sent;
    }
    qsort(timings, count, sizeof *timings, ascending);
    printf("trip_median %g\ntrip_99 %g\n", timings[count / 2], timings[(int)(count * 0.99)]);
}

static void measure_connecting(void) {
    double timings[9];
    char command[64];
    snprintf(command, sizeof command, "/proc/%d/exe --connect", (int)getpid());
    for (int i = 0; i < 9; i++) {
        FILE *client = popen(command, "r");
        if (!client || fscanf(client, "%lf", &timings[i]) != 1 || pclose(client)) fail("a new client failed");
    }
    qsort(timings, 9, sizeof *timings, ascending);
    printf("connect %g\n", timings[4]);
}

int main(int count, char **arguments) {
    sem_init(&all_answered, 0, 0);
    if (count == 2 && !strcmp(arguments[1], "--connect")) {
        printf("%g\n", connect_records());
        fflush(stdout);
        _Exit(0);
    }
    if (count < 4 || clock_getcpuclockid(atoi(arguments[1]), &server_clock))
        fail("usage: ca_load SERVER_PID SECONDS WORK...");
    seconds = atof(arguments[2]);
    connect_records();
    for (int i = 3; i < count; i++) {
        const char *work = arguments[i];
        if (!strcmp(work, "get")) measure_throughput(work, get_round);
        else if (!strcmp(work, "put")) measure_throughput(work, put_round);
        else if (!strcmp(work, "monitor")) subscribe(), measure_throughput(work, monitor_round), unsubscribe();
        else if (!strcmp(work, "wave")) fill_wave(), measure_throughput(work, wave_round);
        else if (!strcmp(work, "trip")) measure_round_trip();
        else if (!strcmp(work, "connect")) measure_connecting();
        else fail("no such work");
    }
    ca_context_destroy();
    return 0;
}
