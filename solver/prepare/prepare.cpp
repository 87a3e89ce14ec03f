// Run by the build: writes the tables of the catalogue's methods as C++, into the file named.
#include <rfde/detail/method/collocation_rules.hpp>
#include <rfde/detail/method/ladder.hpp>
#include <rfde/detail/method/stability_limit.hpp>

#include <exception>
#include <fstream>
#include <iostream>
#include <sstream>
#include <stdexcept>

namespace rfde::detail {
namespace {

/// Collects all numbers in one array, and gives the code for each one's part of it.
class Numbers {
 public:
  std::string add(const std::vector<double>& values) {
    const std::size_t first = all_.size();
    all_.insert(all_.end(), values.begin(), values.end());
    return "{numbers + " + std::to_string(first) + ", " + std::to_string(values.size()) + "}";
  }

  std::string add(const std::vector<Expansion>& values) {
    std::vector<double> flat;
    for (const Expansion& value : values) flat.insert(flat.end(), value.begin(), value.end());
    return add(flat);
  }

  void write(std::ostream& out) const {
    out << "constexpr double numbers[] = {\n" << std::hexfloat;
    for (const double value : all_) out << value << ",\n";
    out << "};\n";
  }

 private:
  std::vector<double> all_;
};

/// Empty where the rungs are quickly made, and for a method that takes fixed steps only.
std::vector<double> rungs_of(const MethodData& method) {
  if (!method.two_step) return {};
  try {
    return method.cached<Ladder<double>>().flat();
  } catch (const std::invalid_argument&) {
    return {};
  }
}

void write_method(const MethodData& method, Numbers& numbers, std::ostream& out) {
  out << "{\"" << method.name << "\", \"" << method.warning << "\", " << method.stages << ", "
      << method.degree << ", " << method.order << ", " << std::boolalpha << method.two_step << ", "
      << method.implicit << ", " << method.reuses_last_stage << ", " << std::hexfloat
      << (method.implicit ? 0 : method.cached<RealInterval>().length) << ", "
      << numbers.add(method.c) << ", " << numbers.add(method.weights) << ", "
      << numbers.add(method.ends) << ", "
      << numbers.add(std::vector<double>(method.vanishing.begin(), method.vanishing.end())) << ", "
      << numbers.add(rungs_of(method)) << "},\n";
}

std::vector<double> all_nodes() {
  std::vector<double> all;
  for (int count = 1; count <= max_points; ++count) {
    for (const Nodes kind : {Nodes::radau, Nodes::gauss}) {
      for (const double node : collocation_nodes(kind, count)) all.push_back(node);
    }
  }
  return all;
}

void write_tables(std::ostream& out) {
  Numbers numbers;
  std::ostringstream methods;
  for (const std::string& name : method_names())
    write_method(MethodData::of(Method(name)), numbers, methods);
  const std::string nodes = numbers.add(all_nodes());
  out << "#include \"prepared.hpp\"\n\nnamespace rfde::detail {\n";
  numbers.write(out);
  out << "constexpr PreparedMethod methods[] = {\n"
      << methods.str() << "};\n"
      << "std::span<const PreparedMethod> prepared_methods() { return methods; }\n"
      << "std::span<const double> prepared_nodes() { return " << nodes << "; }\n}\n";
}

}  // namespace
}  // namespace rfde::detail

int main(int count, char** arguments) {
  try {
    if (count != 2) throw std::invalid_argument("name the file to write");
    std::ofstream out;
    out.exceptions(std::ios::failbit | std::ios::badbit);
    out.open(arguments[1]);
    rfde::detail::write_tables(out);
    out.close();
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "rfde_prepare: " << error.what() << '\n';
    return 1;
  }
}
