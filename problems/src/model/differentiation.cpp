#include "model/differentiation.hpp"

#include <rfde/detail/integer_power.hpp>

#include "model/evaluation.hpp"
#include "model/gradients.hpp"
#include "model/partials.hpp"

#include <mutex>
#include <optional>

namespace rfde::detail::inline language {

template <class T>
class Differentiation {
 public:
  Differentiation(const Program<T>& program, const SweepPlan& plan, const T& t, const Past<T>& past)
      : code_(program.code()),
        plan_(plan),
        past_(past),
        r_(code_.registers),
        evaluation_(program, r_.data(), &past),
        adjoints_(code_.registers),
        gradients_(plan) {
    program.load(t, r_.data());
  }

  void write(Jacobian& jacobian) {
    evaluation_.run(0, code_.instructions.size());
    for (const Register head : plan_.heads) adjoints_[head] = {1, true};
    sweep(plan_.steps);
    gradients_.write(code_.results, jacobian);
  }

 private:
  /// The derivative of its owner with respect to a register.
  struct Adjoint {
    double value = 0;
    bool is_live = false;  ///< If not, the register may not have been computed.
  };

  [[nodiscard]] double number(Register where) const { return static_cast<double>(r_[where]); }

  void pass(Register owner, Register to, const Adjoint& from, double factor) {
    if (!plan_.active[to]) return;
    const double value = chained(from.value, factor);
    if (plan_.owners[to] != owner) return gradients_.add_use(owner, to, value);
    adjoints_[to] = {adjoints_[to].value + value, adjoints_[to].is_live || from.is_live};
  }

  void add_read(Register owner, const ReadTerm& term) {
    depth_ > 0 ? window_terms_.push_back(term) : gradients_.add_read(owner, term);
  }

  /// Leaves the adjoints of its steps at zero, for the next sample of a window.
  void sweep(const std::vector<SweepPlan::Step>& steps) {
    for (const SweepPlan::Step& step : steps) {
      const auto [op, out, a, b] = code_.instructions[step.at];
      const Register owner = plan_.owners[out];
      if (op == Op::copy) {
        const bool is_taken = (r_[step.test] != 0) == step.is_yes;
        pass(owner, a, is_taken ? adjoints_[out] : Adjoint{}, 1);
      } else if (op == Op::delayed_state) {
        for (Register k = 0; k < b; ++k) {
          if (plan_.owners[out + k] != no_owner)
            add_read(plan_.owners[out + k], {a, k, number(a), adjoints_[out + k].value});
        }
      } else {
        sweep_one(step.at, owner, std::exchange(adjoints_[out], {}));
      }
    }
  }

  void sweep_one(Register at, Register owner, const Adjoint& adjoint) {
    const auto [op, out, a, b] = code_.instructions[at];
    if (op == Op::now || op == Op::delayed) {
      add_read(owner, {a, b, op == Op::now ? 0 : number(a), adjoint.value});
    } else if (op == Op::read) {
      if (adjoint.is_live)
        add_read(owner, {a, b, std::max(0.0, static_cast<double>(r_[0] - r_[a])), adjoint.value});
      if (plan_.active[a]) pass(owner, a, adjoint, adjoint.value != 0 ? slope(b, r_[a]) : 0);
    } else if (op == Op::slope) {
      // What a move of the argument adds, which is a multiple of x'', is left out.
      const auto column = static_cast<Register>(code_.results.size()) + b;
      if (adjoint.is_live)
        add_read(owner,
                 {a, column, std::max(0.0, static_cast<double>(r_[0] - r_[a])), adjoint.value});
    } else if (is_window(op)) {
      if (adjoint.is_live) sweep_window(at, owner, adjoint);
    } else if (op == Op::table) {
      pass(owner, a, adjoint, code_.tables[b]->slope(number(a)));
    } else if (op == Op::integer_power) {
      pass(owner, a, adjoint, b == 1 ? 1 : b * integer_power(number(a), b - 1));
    } else if (op != Op::select) {
      const bool has_b = takes_two(op);
      const auto [by_a, by_b] = partials(op, number(a), has_b ? number(b) : 0, number(out));
      pass(owner, a, adjoint, by_a);
      if (has_b) pass(owner, b, adjoint, by_b);
    }
  }

  void sweep_window(Register at, Register owner, const Adjoint& adjoint) {
    using std::isfinite;
    const Instruction& head = code_.instructions[at];
    const WindowCode& window = code_.windows[head.a];
    if (!isfinite(r_[head.out])) return add_read(owner, {0, 0, 0, not_a_number<double>()});
    const auto sample = [&](const T& point) {
      std::size_t& lane = past_.lane();
      const std::size_t next = std::exchange(lane, static_cast<std::size_t>(r_[window.first_lane]));
      const auto value = static_cast<double>(evaluation_.sampler(at)(point));
      lane = next;
      return value;
    };
    const auto sweep_at = [&](const T& point, double weight) {
      sample(point);
      pass(owner, window.value, adjoint, weight);
      sweep(plan_.window_steps[head.a]);
    };
    ++depth_;
    if (head.op == Op::integral) {
      const auto rule = evaluation_.with_call(at, rough_rule<T>);
      for (const auto& [point, weight] : rule) sweep_at(point, weight);
      if (plan_.active[window.from]) pass(owner, window.from, adjoint, -sample(r_[window.from]));
      if (plan_.active[window.to]) pass(owner, window.to, adjoint, sample(r_[window.to]));
    } else {
      const T peak = place_of_maximum(at);
      sweep_at(peak, 1);
      const Adjoint by_place = std::exchange(adjoints_[window.variable], {});
      for (const Register end : {window.from, window.to})
        pass(owner, end, by_place, r_[end] == peak ? 1 : 0);
    }
    if (--depth_ > 0) return;
    for (const ReadTerm& term : merged_by_delay(std::exchange(window_terms_, {})))
      gradients_.add_read(owner, term);
  }

  T place_of_maximum(Register at) {
    const WindowCode& window = code_.windows[code_.instructions[at].a];
    T place = r_[window.to];
    T largest = -infinity<T>();
    evaluation_.replay(at, [&](const T& point) {
      if (!(r_[window.value] > largest)) return;
      largest = r_[window.value];
      place = point;
    });
    return place;
  }

  /// Of a component at a past time. The slope at t is what f is about to tell, so it counts as 0.
  double slope(Register component, const T& time) {
    Reader<T>& reader = past_.reader();
    const Pieces<T>& pieces = reader.past().pieces();
    if (!(time < r_[0])) return 0;
    if (time < pieces.first_time()) return slope_of_history(component, time);
    const Piece<T> piece =
        time < pieces.last_time() ? pieces[pieces.find(time)] : reader.front_piece(past_.stage());
    return static_cast<double>(piece.component_slope(piece.alpha(time), component));
  }

  /// By differences, since a program may have replaced the history. The gentler side has no jump.
  double slope_of_history(Register component, const T& time) {
    using std::abs, std::sqrt;
    const Trajectory<T>& past = past_.reader().past();
    std::vector<T> state;
    const auto value = [&](const T& s) {
      if (T single; past.given(s, component, single)) return single;
      state.resize(past.pieces().dimension());
      past.given(s, state.data());
      return state[component];
    };
    const T step = sqrt(epsilon<T>()) * std::max(abs(time), abs(r_[0] - time));
    const T middle = value(time);
    const auto before = static_cast<double>((middle - value(time - step)) / step);
    if (time + step >= past.pieces().first_time()) return before;
    const auto after = static_cast<double>((value(time + step) - middle) / step);
    return std::abs(before) < std::abs(after) ? before : after;
  }

  const Code& code_;
  const SweepPlan& plan_;
  PastAccess<T> past_;
  std::vector<T> r_;
  Evaluation<T> evaluation_;
  std::vector<Adjoint> adjoints_;
  Gradients gradients_;
  int depth_ = 0;  ///< How many windows lie around the sweep.
  std::vector<ReadTerm> window_terms_;
};

template <class T>
JacobianFunction<T> jacobian_of(std::shared_ptr<const Program<T>> program) {
  struct LazyPlan {
    std::once_flag once;
    std::optional<SweepPlan> plan;
  };
  return [program = std::move(program), lazy = std::make_shared<LazyPlan>()](T t, const Past<T>& x,
                                                                             Jacobian& jacobian) {
    std::call_once(lazy->once, [&] { lazy->plan.emplace(program->code()); });
    Differentiation<T>(*program, *lazy->plan, t, x).write(jacobian);
  };
}

template JacobianFunction<double> jacobian_of(std::shared_ptr<const Program<double>>);
template JacobianFunction<Quad> jacobian_of(std::shared_ptr<const Program<Quad>>);

}  // namespace rfde::detail::inline language
