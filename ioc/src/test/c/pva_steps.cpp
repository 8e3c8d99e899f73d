// Carries out the steps of the pvAccess differential test through pvxs's client.
// It reads one step from each line of its input, and ends each answer with a line that holds a dot.
// Script.java describes the steps and the form of the answers.
#include <pvxs/client.h>

#include <chrono>
#include <iomanip>
#include <iostream>
#include <sstream>
#include <thread>

using namespace pvxs;
using Words = std::vector<std::string>;

static const double PATIENCE = 60;

static Words split(const std::string &text, char separator) {
  Words words;
  std::istringstream in(text);
  for (std::string word; std::getline(in, word, separator);) words.push_back(word);
  return words;
}

static void printType(const Value &field) {
  std::cout << int(field.type().code);
  if (field.type() == TypeCode::StructA) printType(Value(field).allocMember());
  if (field.type() != TypeCode::Struct) return;
  std::cout << '"' << field.id() << "\"{";
  for (auto member : field.ichildren()) {
    std::cout << field.nameOf(member) << ':';
    printType(member);
    std::cout << ' ';
  }
  std::cout << '}';
}

template <typename Element> static void printElements(const Value &field, const char *before, const char *after) {
  for (auto &element : field.as<shared_array<const void>>().convertTo<const Element>())
    std::cout << before << element << after << ',';
}

static void printValue(const Value &field) {
  TypeCode type = field.type();
  bool isReal = type.kind() == Kind::Real, isText = type.kind() == Kind::String;
  if (type == TypeCode::Any) {
    if (field["->"]) std::cout << '(' << int(field["->"].type().code) << ')', printValue(field["->"]);
  } else if (type == TypeCode::Struct) {
    for (auto member : field.ichildren()) printValue(member), std::cout << ';';
  } else if (type.isarray()) {
    std::cout << '[';
    if (type == TypeCode::StructA)
      for (auto &element : field.as<shared_array<const Value>>()) printValue(element), std::cout << ',';
    else if (isReal) printElements<double>(field, "~", "");
    else if (isText) printElements<std::string>(field, "\"", "\"");
    else printElements<int64_t>(field, "", "");
    std::cout << ']';
  } else if (isReal) {
    std::cout << '~' << std::setprecision(17) << field.as<double>();
  } else if (isText) {
    std::cout << '"' << field.as<std::string>() << '"';
  } else {
    std::cout << (type == TypeCode::Bool ? field.as<bool>() : field.as<int64_t>());
  }
}

static void printMarked(const Value &structure) {
  for (auto field : structure.iall()) {
    if (field.type() != TypeCode::Struct && field.isMarked()) {
      std::cout << ' ' << structure.nameOf(field) << '=';
      printValue(field);
    }
  }
  std::cout << '\n';
}

template <typename Builder> static Builder withRequest(Builder builder, const Words &step) {
  for (size_t i = 2; i < step.size(); i++) {
    Words parts = split(step[i].substr(1), '=');
    if (step[i][0] == '+') builder.field(parts[0]);
    if (step[i][0] == '-' && isdigit(parts[1][0])) builder.record(parts[0], int32_t(std::stoi(parts[1])));
    else if (step[i][0] == '-') builder.record(parts[0], parts[1]);
  }
  return builder;
}

static void assign(Value field, const std::string &text) {
  if (!field.type().isarray()) {
    field = text;
    return;
  }
  Words words = split(text, ',');
  shared_array<const std::string> texts(words.begin(), words.end());
  if (field.type() == TypeCode::StringA) field = texts;
  else field = texts.castTo<const void>().convertTo<const double>();
}

static void put(client::Context &context, const Words &step) {
  auto fill = [&step](Value &&prototype) {
    Value value = prototype.cloneEmpty();
    for (size_t i = 2; i < step.size(); i++) {
      size_t equals = step[i].find('=');
      if (isalpha(step[i][0])) assign(value[step[i].substr(0, equals)], step[i].substr(equals + 1));
    }
    return value;
  };
  withRequest(context.put(step[1]), step).fetchPresent(false).build(fill).exec()->wait(PATIENCE);
}

static Value next(client::Subscription &monitor) {
  for (int millis = 0; millis < PATIENCE * 1000; millis++) {
    if (Value update = monitor.pop()) return update;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  throw std::runtime_error("no update from " + monitor.name());
}

int main() {
  auto context = client::Context::fromEnv();
  std::vector<std::shared_ptr<client::Subscription>> monitors;
  // QSRV2 has one queue of events for records and one for groups. A sentinel passes through each.
  auto sentinels = {context.monitor("sentinel").exec(), context.monitor("sentinels").exec()};
  for (auto &sentinel : sentinels) next(*sentinel);
  int count = 0;
  for (std::string line; std::getline(std::cin, line); std::cout << '.' << std::endl) {
    Words step = split(line, ' ');
    try {
      if (step[0] == "info") printType(context.info(step[1]).exec()->wait(PATIENCE)), std::cout << '\n';
      if (step[0] == "get") printMarked(withRequest(context.get(step[1]), step).exec()->wait(PATIENCE));
      if (step[0] == "put") put(context, step);
      if (step[0] == "unwatch") monitors.clear();
      if (step[0] == "watch") {
        monitors.push_back(withRequest(context.monitor(step[1]), step).exec());
        printMarked(next(*monitors.back()));
      }
    } catch (client::RemoteError &) {
      std::cout << "refused\n";
    }
    for (int round = 0; round < 3 && !monitors.empty(); round++) {
      context.put("sentinel").set("value", ++count).exec()->wait(PATIENCE);
      for (auto &sentinel : sentinels) next(*sentinel);
    }
    for (size_t i = 0; i < monitors.size(); i++)
      while (Value update = monitors[i]->pop()) std::cout << i << " ->", printMarked(update);
  }
}
