// Assertions that the solver's tests share.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <stdexcept>

/// The call must throw std::invalid_argument with these words in its message.
#define EXPECT_REFUSED(call, words)  \
  EXPECT_THAT([&] { (void)(call); }, \
              ::testing::ThrowsMessage<std::invalid_argument>(::testing::HasSubstr(words)))
