// POSIX threads: what comes before a creation or after a join is no race, and a wait on a condition lets others in.
#include <pthread.h>
#include <stdatomic.h>

#include "../case.h"

static pthread_mutex_t mutex, other;
static pthread_cond_t changed;
static unsigned guarded, by_other, set_up, outcome;
static atomic_uint atomic;
static int period = 1, table[4];

static void *worker(void *index) {
  set_up++;
  atomic++;
  pthread_mutex_lock(&mutex);
  guarded++;
  by_other++; // bug: data-race
  period = input() & 7;
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&mutex);
  outcome = 0;
  return &table[(uintptr_t)index];
}

int main(void) {
  pthread_t thread;
  void *result;
  set_up = 1;
  if (pthread_create(&thread, NULL, worker, (void *)3)) return 1;
  atomic++;
  pthread_mutex_lock(&mutex);
  guarded++;
  if (period) output(100 / period);
  if (period) {
    pthread_cond_wait(&changed, &mutex);
    output(100 / period); // bug: division-by-zero
  }
  pthread_mutex_unlock(&mutex);
  if (!pthread_mutex_trylock(&other)) {
    by_other++; // bug: data-race
    pthread_mutex_unlock(&other);
  }
  if (input()) pthread_mutex_unlock(&other); // bug: rtos-misuse
  outcome = 1;
  if (input()) assert(outcome == 1); // bug: assertion
  pthread_join(thread, &result);
  if (input()) assert(set_up == 1); // bug: assertion
  set_up++;
  outcome = 1;
  assert(outcome == 1);
  output(*(int *)result);
  output(((int *)result)[1]); // bug: out-of-bounds
}
