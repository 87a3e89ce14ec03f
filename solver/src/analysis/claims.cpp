// Compares the orders that a source claims with the computed ones.
#include <rfde/detail/method/claims.hpp>
#include <rfde/detail/support/text.hpp>

#include "classical.hpp"

#include <algorithm>

namespace rfde::detail {
namespace {

/// The sums in a condition can make a residual this many digits larger than the rounding.
constexpr int digits_lost = 3;

/// The digits to which an order that is not proved holds; 0 if it is far from holding.
int digits_reached(const ProvedOrder& proved, int order) {
  for (const NearOrder& near : proved.further) {
    if (near.order == order) return near.digits;
  }
  return 0;
}

std::string to_digits(int digits) { return "its conditions hold to " + text(digits) + " digits"; }

Claim compared(std::string kind, int claimed, const ProvedOrder& proved) {
  Claim claim{std::move(kind), claimed, proved.order, "confirmed", "it is proved"};
  if (claimed < proved.order) claim.reason = "even order " + text(proved.order) + " is proved";
  if (claimed <= proved.order) return claim;
  claim.verdict = "disputed";
  const int digits = digits_reached(proved, claimed);
  claim.reason = "the order is " + text(proved.order) +
                 (digits > 0 ? ", and the claim holds to " + text(digits) + " digits only" : "");
  return claim;
}

/// `on_odes` is the same order on ordinary equations, which are delay equations too.
Claim delay_claim(std::string kind, int claimed, const ProvedOrder& proved, int on_odes,
                  int printed_digits) {
  Claim claim = compared(std::move(kind), claimed, proved);
  if (claimed <= proved.order) return claim;
  claim.reason = "for general delays " + claim.reason;
  const int digits = digits_reached(proved, claimed);
  if (digits > 0 && printed_digits > 0 && digits + digits_lost >= printed_digits &&
      std::min(claimed, highest_classical_order) <= on_odes) {
    claim.verdict = "confirmed";
    claim.reason = to_digits(digits) + ", as rounded coefficients allow";
  } else if (digits == 0 && !proved.sharp) {
    claim.reason = "only order " + text(proved.order) + " is proved for general delays" +
                   (claimed > on_odes && on_odes < highest_classical_order
                        ? ", and even without a delay the order is " + text(on_odes)
                        : ", by tests that are sufficient but may not be necessary");
  }
  return claim;
}

Claim classical_claim(int claimed, const Analysis& analysis) {
  const ProvedOrder& proved = analysis.classical;
  Claim claim = compared("classical", claimed, proved);
  if (claimed <= proved.order && analysis.classical_digits > 0) {
    claim.reason = to_digits(analysis.classical_digits) + ", as rounded coefficients allow";
    if (claimed < proved.order) claim.reason += ", even up to order " + text(proved.order);
  } else if (claimed > proved.order && !proved.sharp) {
    claim.verdict = "undecided";
    claim.reason = proved.order == highest_classical_order
                       ? "orders are checked up to " + text(proved.order) + " only"
                       : "the coefficients have too few digits to tell";
  }
  return claim;
}

}  // namespace

std::vector<Claim> judge_claims(const Method& method, const Analysis& analysis) {
  const Tableau& tableau = tableau_of(method);
  std::vector<Claim> claims;
  if (tableau.claimed_uniform_order > 0) {
    claims.push_back(delay_claim("uniform", tableau.claimed_uniform_order, analysis.uniform,
                                 analysis.classical_dense_order, tableau.digits));
  }
  if (tableau.claimed_discrete_order > 0) {
    claims.push_back(delay_claim("discrete", tableau.claimed_discrete_order, analysis.discrete,
                                 analysis.classical.order, tableau.digits));
  }
  if (tableau.claimed_classical_order > 0) {
    claims.push_back(classical_claim(tableau.claimed_classical_order, analysis));
  }
  return claims;
}

const std::vector<std::string>& derivations(const Method& method) {
  return tableau_of(method).derived;
}

std::string classical_order_note(const Method& method, const Analysis& analysis) {
  const ProvedOrder& proved = analysis.classical;
  std::string note;
  const auto add = [&](const std::string& sentence) {
    note += (note.empty() ? "" : " ") + sentence;
  };
  if (analysis.classical_digits > 0) {
    add("The coefficients count as rounded to " + text(tableau_of(method).digits) +
        " digits. The conditions of the classical order " + text(proved.order) + " hold to " +
        text(analysis.classical_digits) + " digits, which that rounding explains.");
  }
  // A source that claims just this order has a small error constant, and no misprint.
  const bool as_claimed =
      proved.sharp && proved.order == std::max(tableau_of(method).claimed_classical_order,
                                               tableau_of(method).claimed_discrete_order);
  if (!proved.further.empty() && !as_claimed) {
    const int digits = tableau_of(method).digits;
    add("The conditions of the classical order " + text(proved.further.back().order) + " hold to " +
        text(proved.further.back().digits) +
        " digits. That does not count, since the coefficients are taken as " +
        (digits == 0 ? "exact" : "right to " + text(digits) + " digits") +
        ". If it should, look for a misprint, or give \"digits\" in the method file.");
  } else if (!proved.sharp && proved.order == highest_classical_order) {
    add("Classical orders above " + text(proved.order) + " are not checked.");
  } else if (!proved.sharp) {
    add("The coefficients have too few digits to decide the classical order " +
        text(proved.order + 1) + ".");
  }
  return note;
}

}  // namespace rfde::detail
