// Puts assignments to another program, and trusts nothing about its replies.
#include <rfde/detail/conversation.hpp>
#include <rfde/detail/export.hpp>
#include <rfde/detail/json_reader.hpp>
#include <rfde/detail/outside_solver.hpp>

#include "instance.hpp"

#include <fmt/format.h>
#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>

#include <sys/wait.h>

#include <algorithm>
#include <cstring>
#include <system_error>

namespace rfde::detail {
namespace {

/// Ends a run with a status of its own.
class RunFailure : public std::runtime_error {
 public:
  RunFailure(std::string word, const std::string& cause)
      : std::runtime_error(cause), status(std::move(word)) {}
  std::string status;
};

[[noreturn]] void bad_reply(const std::string& cause) { throw RunFailure("bad_reply", cause); }

/// Strict JSON, whatever comments and spellings the model file has.
Json plain_json(const JsonValue& value) {
  using Kind = JsonValue::Kind;
  if (value.kind() == Kind::null) return {};
  if (value.kind() == Kind::boolean) return value.boolean();
  if (value.kind() == Kind::string) return value.string();
  if (value.kind() == Kind::number) {
    const Json number = Json::parse(value.expression(), nullptr, false);
    return number.is_number() ? number : Json(value.number());
  }
  Json json = value.kind() == Kind::array ? Json::array() : Json::object();
  if (json.is_array()) {
    for (const JsonValue& item : value.items()) json.push_back(plain_json(item));
  } else {
    for (const JsonValue& member : value.members()) json[member.key()] = plain_json(member);
  }
  return json;
}

Json parse_reply(const std::string& line) {
  const auto parse = [](const std::string& text) {
    // A value that is nested without limit would overflow the stack when it is copied.
    int depth = 0;
    const bool deep = std::any_of(text.begin(), text.end(), [&](char c) {
      depth += c == '[' || c == '{' ? 1 : (c == ']' || c == '}') && depth > 0 ? -1 : 0;
      return depth > max_nesting;
    });
    return deep ? Json() : Json::parse(text, nullptr, false);
  };
  Json reply = parse(line);
  if (reply.is_discarded()) {
    // Python writes these for what is not finite, although they are not JSON.
    std::string mended = line;
    for (const char* word : {"-Infinity", "Infinity", "NaN"})
      boost::algorithm::replace_all(mended, word, "null");
    reply = parse(mended);
  }
  if (!reply.is_object()) {
    bad_reply("the solver printed " + in_quotes(line) +
              ", which is not a JSON object; anything but the reply belongs on standard error");
  }
  return reply;
}

/// Nothing if the reply leaves it out.
std::optional<double> amount(const Json& reply, const char* key) {
  // Whole numbers are exact in double up to here.
  constexpr double largest = 9e15;
  if (!reply.contains(key) || reply[key].is_null()) return std::nullopt;
  if (!reply[key].is_number() || reply[key] < 0 || reply[key] > largest)
    bad_reply(fmt::format("'{}' in the reply must be a number that is not negative", key));
  return reply[key].get<double>();
}

/// A column for each time.
Eigen::MatrixXd read_states(const Json& reply, std::size_t times, Index dimension) {
  if (!reply.contains("x") || !reply["x"].is_array()) bad_reply("the reply has no list 'x'");
  const Json& rows = reply["x"];
  if (rows.size() != times)
    bad_reply(fmt::format("'x' has {} rows, but {} times were asked for", rows.size(), times));
  Eigen::MatrixXd states(dimension, times);
  for (std::size_t k = 0; k < times; ++k) {
    const Json& row = rows[k];
    if (!row.is_array() || std::ssize(row) != dimension)
      bad_reply(fmt::format("x[{}] must be a list of {}, one for each component", k, dimension));
    for (Index i = 0; i < dimension; ++i) {
      const Json& value = row[i];
      if (!value.is_number() && !value.is_null())
        bad_reply(fmt::format("x[{}][{}] is not a number", k, i));
      states(i, static_cast<Index>(k)) = value.is_null() ? missing : value.get<double>();
    }
  }
  return states;
}

void require_success(const Json& reply) {
  // A status stands in a table's cell, and a message on one line of the terminal.
  constexpr std::size_t longest_status = 40;
  constexpr std::size_t longest_message = 300;
  if (!reply.contains("status") || !reply["status"].is_string())
    bad_reply("the reply has no 'status' that is a string");
  if (reply["status"] == "success") return;
  const std::string status = one_line(reply["status"].get<std::string>());
  std::string cause = "the solver gave the status " + in_quotes(status) + " and not 'success'";
  if (reply.contains("message") && reply["message"].is_string())
    cause += ": " + one_line(reply["message"].get<std::string>()).substr(0, longest_message);
  const bool usable = !status.empty() && status != "success" && status.size() <= longest_status;
  throw RunFailure(usable ? status : "failed", cause);
}

class OutsideSolver : public Solver {
 public:
  using Solver::solve;
  Answer<double> solve(const Assignment<double>& assignment) override {
    try {
      return answer(assignment);
    } catch (const RunFailure& failure) {
      return {failure.status, failure.what()};
    }
  }

 private:
  /// The reply's text, which should hold this many values.
  virtual std::string exchange(const std::string& request, std::size_t values) = 0;
  /// After a reply that breaks the protocol.
  virtual void distrust() {}

  Answer<double> answer(const Assignment<double>& assignment) {
    const Trial& trial = assignment.trial;
    const NamedProblem& named = assignment.problem;
    const DynamicProblem<double>& problem = assignment.instance.problem;
    const Solution<double> plan = fixed_mesh(
        problem,
        {.steps = std::max<std::size_t>(trial.steps, 1), .ignore_breaks = trial.ignore_breaks});
    if (!plan.ok()) throw RunFailure(std::string(to_string(plan.status())), plan.message());
    std::vector<double> mesh = trial.steps > 0 ? plan.mesh() : std::vector<double>();
    const std::vector<double> times = assignment.times(mesh);

    const std::string model = model_text(*named.source, {named.parameters, named.until});
    Json request{{"problem", named.source->name},
                 {"model", plain_json(parse_json(model, named.label))},
                 {"breaking_points", Json::array()},
                 {"t", times}};
    for (const auto& point : plan.breaking_points()) request["breaking_points"].push_back(point.t);
    request.update(mesh.empty() ? Json{{"rtol", trial.tolerance},
                                       {"atol", trial.absolute_share * trial.tolerance}}
                                : Json{{"steps", mesh.size() - 1}, {"mesh", mesh}});

    Answer<double> found;
    Eigen::MatrixXd states;
    try {
      const Json reply =
          parse_reply(exchange(request.dump(-1, ' ', true, Json::error_handler_t::replace),
                               times.size() * problem.dimension));
      require_success(reply);
      states = read_states(reply, times.size(), problem.dimension);
      if (const auto count = amount(reply, "evaluations")) found.evaluations = std::llround(*count);
      found.seconds = amount(reply, "seconds").value_or(missing);
    } catch (const RunFailure& failure) {
      if (failure.status == "bad_reply") distrust();
      throw;
    }
    if (!mesh.empty()) found.steps = mesh.size() - 1;
    found.mesh = [ends = std::move(mesh)] { return ends; };
    found.path = [times, states = std::move(states)](double t, VectorView<double> x) {
      const auto place = std::lower_bound(times.begin(), times.end(), t);
      if (place == times.end() || *place != t) throw std::logic_error("a time was not asked for");
      x = states.col(place - times.begin());
    };
    return found;
  }
};

class FunctionSolver final : public OutsideSolver {
 public:
  explicit FunctionSolver(SolverFunction function) : function_(std::move(function)) {}

 private:
  std::string exchange(const std::string& request, std::size_t /*values*/) override {
    return function_(request);
  }

  SolverFunction function_;
};

class ProgramSolver final : public OutsideSolver {
 public:
  ProgramSolver(std::vector<std::string> command, std::filesystem::path folder, double time_limit)
      : command_(std::move(command)), folder_(std::move(folder)), time_limit_(time_limit) {}

 private:
  /// Its true reply may still be on the way, and would be taken for the next one.
  void distrust() override { conversation_.reset(); }

  void start() {
    // Each further run would most likely cost the whole time limit too.
    constexpr int most_timeouts = 3;
    if (timeouts_in_a_row_ >= most_timeouts) {
      throw RunFailure("not_run",
                       fmt::format("the solver passed the time limit of {} s in {} runs in a row",
                                   time_limit_, most_timeouts));
    }
    try {
      conversation_.emplace(command_, folder_);
    } catch (const std::system_error& error) {
      throw RunFailure("not_started",
                       fmt::format("cannot start {} in {}: {}", in_quotes(command_.front()),
                                   one_line(folder_.string()), error.code().message()));
    }
  }

  std::string exchange(const std::string& request, std::size_t values) override {
    using Ending = Conversation::Ending;
    // Far more than the 24 characters of a double, and room for any other fields.
    constexpr std::size_t bytes_for_a_value = 100;
    constexpr std::size_t further_bytes = std::size_t{16} << 20U;
    const bool fresh = !conversation_;
    if (fresh) start();
    Conversation& talk = conversation_.value();
    Conversation::Reply reply = talk.ask(request, std::chrono::duration<double>(time_limit_),
                                         further_bytes + bytes_for_a_value * values);
    timeouts_in_a_row_ = reply.ending == Ending::timed_out ? timeouts_in_a_row_ + 1 : 0;
    if (reply.ending == Ending::answered) return std::move(reply.text);

    const std::string complaints = one_line(talk.complaints());
    const std::string last_words = complaints.empty() ? "" : "; it last wrote: " + complaints;
    conversation_.reset();
    if (reply.ending == Ending::timed_out) {
      throw RunFailure(
          "timed_out",
          fmt::format("the solver gave no reply within the time limit of {} s; it must "
                      "end its line and flush it, and --time-limit allows longer{}",
                      time_limit_, last_words));
    }
    if (reply.ending != Ending::exited) {
      bad_reply("the solver printed more than one reply's line, starting with " +
                in_quotes(reply.text) + "; anything but the reply belongs on standard error");
    }
    // A program may answer one request and end, even without ending its line.
    if (reply.wait_status == 0 && !reply.text.empty()) return std::move(reply.text);
    if (reply.wait_status == 0 && !fresh) return exchange(request, values);
    const std::string how =
        WIFSIGNALED(reply.wait_status)
            ? fmt::format("was ended by signal {} ({})", WTERMSIG(reply.wait_status),
                          strsignal(WTERMSIG(reply.wait_status)))
            : fmt::format("exited with status {}", WEXITSTATUS(reply.wait_status));
    throw RunFailure("crashed", "the solver " + how + " without a reply" + last_words);
  }

  std::vector<std::string> command_;
  std::filesystem::path folder_;
  double time_limit_;
  std::optional<Conversation> conversation_;
  int timeouts_in_a_row_ = 0;
};

}  // namespace

std::unique_ptr<Solver> outside_solver(const std::vector<std::string>& command,
                                       const std::filesystem::path& folder, double time_limit) {
  return std::make_unique<ProgramSolver>(command, folder, time_limit);
}

std::unique_ptr<Solver> function_solver(SolverFunction function) {
  return std::make_unique<FunctionSolver>(std::move(function));
}

}  // namespace rfde::detail
