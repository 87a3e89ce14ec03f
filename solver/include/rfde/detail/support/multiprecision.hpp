// Lets Boost.Multiprecision numbers be Eigen scalars.
#pragma once

#include <Eigen/Core>
#include <boost/config.hpp>
#include <boost/version.hpp>

#if defined(RFDE_HAS_QUADMATH) && !defined(BOOST_MP_USE_FLOAT128)
#define BOOST_MP_USE_FLOAT128
#endif

#include <boost/multiprecision/eigen.hpp>

#if BOOST_VERSION < 107700
#include <boost/multiprecision/traits/is_byte_container.hpp>

// These versions take every Eigen expression for a container, and fail on its void iterator.
namespace boost::multiprecision::detail {
template <class C>
requires requires { typename C::StorageKind; }
struct is_byte_container_imp<C, true> : boost::false_type {};
}  // namespace boost::multiprecision::detail
#endif
