#include "quick/quick_program.hpp"

#include "model/past_access.hpp"
#include "quick/bundles.hpp"
#include "quick/errand.hpp"
#include "quick/worth.hpp"

namespace rfde::detail::inline language {
namespace {

/// A frame up to this size lies on the stack, since copying its constants costs less than a lock.
constexpr Address frame_on_stack = 256;

}  // namespace

struct QuickProgram::Shared {
  explicit Shared(Plan made)
      : plan(std::move(made)),
        fits_stack(plan.loops.empty() && plan.frame_size <= frame_on_stack) {}

  Plan plan;
  bool fits_stack;
  mutable Spares<Buffer<double>> frames;  ///< They still hold the constants.
};

QuickProgram::QuickProgram(std::shared_ptr<const Program<double>> plain)
    : plain_(std::move(plain)) {
  const Code& code = plain_->code();
  // The time of a window goes into its samples, which the interpreter takes.
  if (!code.windows.empty()) return;
  Flow flow = with_shared_waves(flow_of(code));
  fuse(flow);
  const Bundles bundles(flow);
  if (is_worth_a_plan(code, flow, bundles))
    shared_ = std::make_shared<const Shared>(plan_of(flow, bundles));
}

const Plan* QuickProgram::plan() const { return shared_ ? &shared_->plan : nullptr; }

RFDE_INLINE void QuickProgram::run_in(double* frame, double t, const Past<double>* past,
                                      double* out) const {
  const Plan& plan = shared_->plan;
  frame[Plan::time] = t;
  std::size_t first_lane = 0;
  if (past != nullptr) {
    const PastAccess<double> access(*past);
    first_lane = access.lane();
    const std::uint32_t count = plan.state_size;
    const double* now = access.now();
    if (count > Plan::few_components) {
      std::copy_n(now, count, frame + plan.state);
    } else {
      for (std::uint32_t k = 0; k < Plan::few_components; ++k) {
        if (k == count) break;
        frame[Plan::time + 1 + k] = now[k];
      }
    }
  }
  const Errand errand{plan, plain_->code(), past, out};
  const PlanStep* step = plan.steps.data();
  for (double* outs = frame + plan.outs; (step = step->handler(step, frame, outs, errand, 0));
       outs = frame + plan.outs + (step - plan.steps.data())) {
    if (step != &given_up) continue;
    if (past != nullptr) PastAccess<double>(*past).lane() = first_lane;
    return (*plain_)(frame[Plan::time], past, out);
  }
}

[[gnu::noinline]] void QuickProgram::run_in_spare_frame(double t, const Past<double>* past,
                                                        double* out) const {
  if (!shared_) return (*plain_)(t, past, out);
  const Plan& plan = shared_->plan;
  Buffer<double> frame = shared_->frames.take();
  if (frame.size() == 0) {
    frame = Buffer<double>(plan.frame_size);
    double* rest = std::copy(plan.constants.begin(), plan.constants.end(), frame.data());
    std::fill(rest, frame.data() + frame.size(), 0);
  }
  run_in(frame.data(), t, past, out);
  shared_->frames.give_back(std::move(frame));
}

RFDE_INLINE void QuickProgram::run(double t, const Past<double>* past, double* out) const {
  if (!shared_ || !shared_->fits_stack) return run_in_spare_frame(t, past, out);
  alignas(Buffer<double>::alignment) std::array<double, frame_on_stack> frame;
  const std::vector<double>& constants = shared_->plan.constants;
  for (std::size_t k = 0, count = constants.size(); k < count; k += native_width) {
    store(frame.data() + k, load<native_width>(constants.data() + k));
    // Keeps the loop, which mostly runs once, from becoming a call of memcpy.
    asm("" : "+r"(k));
  }
  run_in(frame.data(), t, past, out);
}

void QuickProgram::operator()(double t, const Past<double>& x, VectorView<double>&& dx) const {
  run(t, &x, dx.data());
}

void QuickProgram::operator()(double t, VectorView<double>&& x) const { run(t, nullptr, x.data()); }

std::function<void(double, const Past<double>&, VectorView<double>)> quick_equations(
    std::shared_ptr<const Program<double>> plain) {
  return QuickProgram(std::move(plain));
}

}  // namespace rfde::detail::inline language
