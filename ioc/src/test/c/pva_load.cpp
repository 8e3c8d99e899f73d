// The benchmark's pvAccess client: loads one server through pvxs and prints NAME VALUE lines.
// It takes the arguments of ca_load.c, and expects the same records.
#define PVXS_ENABLE_EXPERT_API
#include <pvxs/client.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <iostream>
#include <mutex>

using namespace pvxs;
using Operations = std::vector<std::shared_ptr<client::Operation>>;

static const int RECORDS = 10000, BUSY_RECORDS = 1000, MONITORS_EACH = 10, WAVE_BYTES = 4194240;
static clockid_t serverClock;
static double seconds;

// Counts the replies that are still due, and lets the main thread wait for them.
static class {
  std::atomic<long> due{0};
  std::mutex lock;
  std::condition_variable changed;

public:
  void expect(long count) { due += count; }
  void arrive() {
    if (--due > 0) return;
    std::lock_guard<std::mutex> guard(lock);
    changed.notify_all();
  }
  void await() {
    std::unique_lock<std::mutex> guard(lock);
    if (!changed.wait_for(guard, std::chrono::seconds(60), [this] { return due <= 0; }))
      throw std::runtime_error("the server has not answered");
  }
} replies;

static double timeOf(clockid_t clock) {
  timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec + time.tv_nsec * 1e-9;
}

static double now() { return timeOf(CLOCK_MONOTONIC); }
static std::string nameOf(int index) { return "bench:" + std::to_string(index); }

// A failed request throws here, and so is never counted.
static void onResult(client::Result &&result) { result(), replies.arrive(); }

// Repeats a round of requests, which causes this many replies, and prints the server's CPU time for each.
static void measure(const std::string &work, long count, const std::function<void()> &round) {
  double start = now(), cpu = timeOf(serverClock), done = 0;
  for (; now() < start + seconds; done += count) {
    replies.expect(count);
    round();
    replies.await();
  }
  std::cout << work << "_cpu " << (timeOf(serverClock) - cpu) / done << '\n';
  std::cout << work << "_rate " << done / (now() - start) << '\n';
}

// Initialises requests that can then be executed again and again.
template <typename Make> static Operations prepare(int count, Value &prototype, Make make) {
  Operations operations;
  replies.expect(count);
  auto onInit = [&prototype](const Value &type) { prototype = type, replies.arrive(); };
  for (int i = 0; i < count; i++) operations.push_back(make(nameOf(i)).autoExec(false).onInit(onInit).exec());
  replies.await();
  return operations;
}

static void putAll(Operations &puts, const Value &prototype) {
  static double count;
  Value value = prototype.cloneEmpty();
  value["value"] = ++count;
  for (auto &put : puts) put->reExecPut(value, onResult);
}

static void monitor(client::Context &context) {
  Value prototype;
  auto puts = prepare(BUSY_RECORDS, prototype, [&](auto name) { return context.put(name); });
  std::vector<std::shared_ptr<client::Subscription>> monitors;
  auto onEvent = [](client::Subscription &monitor) {
    while (monitor.pop()) replies.arrive();
  };
  int count = BUSY_RECORDS * MONITORS_EACH;
  replies.expect(count);
  for (int i = 0; i < count; i++) monitors.push_back(context.monitor(nameOf(i % BUSY_RECORDS)).event(onEvent).exec());
  replies.await();
  measure("monitor", count, [&] { replies.expect(BUSY_RECORDS), putAll(puts, prototype); });
}

static void trip(client::Context &context) {
  Value prototype;
  auto get = prepare(1, prototype, [&](auto name) { return context.get(name); })[0];
  std::vector<double> times;
  for (double start = now(), sent; (sent = now()) < start + seconds; times.push_back(now() - sent)) {
    replies.expect(1);
    get->reExecGet(onResult);
    replies.await();
  }
  std::sort(times.begin(), times.end());
  std::cout << "trip_median " << times[times.size() / 2] << "\ntrip_99 " << times[times.size() * 99 / 100] << '\n';
}

// The circuit is made first, so that the time includes no wait for a repeated search.
static void connect() {
  auto context = client::Context::fromEnv();
  context.info("bench:wave").exec()->wait(60);
  std::vector<std::shared_ptr<client::Connect>> channels;
  double start = now();
  replies.expect(RECORDS);
  for (int i = 0; i < RECORDS; i++)
    channels.push_back(context.connect(nameOf(i)).onConnect([] { replies.arrive(); }).exec());
  replies.await();
  std::cout << "connect " << now() - start << '\n';
}

int main(int argc, char **argv) {
  clock_getcpuclockid(std::stoi(argv[1]), &serverClock);
  seconds = std::stod(argv[2]);
  auto context = client::Context::fromEnv();
  context.put("bench:wave").set("value", shared_array<const int8_t>(shared_array<int8_t>(WAVE_BYTES, 1).freeze())).exec()->wait(60);
  // These requests also keep all the channels open.
  Value prototype;
  auto gets = prepare(RECORDS, prototype, [&](auto name) { return context.get(name); });
  for (std::string work : std::vector<std::string>(argv + 3, argv + argc)) {
    Operations requests;
    if (work == "get") {
      measure(work, RECORDS, [&] {
        for (auto &get : gets) get->reExecGet(onResult);
      });
    } else if (work == "once") {
      requests.resize(RECORDS);
      measure(work, RECORDS, [&] {
        for (int i = 0; i < RECORDS; i++) requests[i] = context.get(nameOf(i)).syncCancel(false).result(onResult).exec();
      });
    } else if (work == "put") {
      requests = prepare(BUSY_RECORDS, prototype, [&](auto name) { return context.put(name).record("block", true); });
      measure(work, BUSY_RECORDS, [&] { putAll(requests, prototype); });
    } else if (work == "wave") {
      measure(work, 1, [&] { requests = {context.get("bench:wave").result(onResult).exec()}; });
    } else if (work == "monitor") {
      monitor(context);
    } else if (work == "trip") {
      trip(context);
    } else {
      connect();
    }
  }
}
