// Stiff problems with no method named, and how their cost grows with the size of a system.
#include <rfde/bench/stiff.hpp>

int main(int argc, char** argv) {
  using namespace rfde::bench;
  for (const std::string& problem : stiff_problems())
    register_calibrated(problem + "/rfde", stiff_solver(problem), tolerances(), stiff_target);
  for (const int points : {100, 1000, 10'000}) {
    register_case("points/reaction-diffusion/" + std::to_string(points), diffusion_solver(points),
                  stiff_target.error, stiff_target.error);
  }
  return run(argc, argv);
}
