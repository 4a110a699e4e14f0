#define CATCH_CONFIG_RUNNER
#include "tests/support/catch.hpp"

#if __has_include(<catch2/catch_session.hpp>)
#include <catch2/catch_session.hpp>
#endif

#include <cstdlib>

std::filesystem::path fieldforge::test::source_path(const std::string& relative) {
  const char* root = std::getenv("FIELDFORGE_SOURCE");
  return std::filesystem::path(root != nullptr ? root : ".") / relative;
}

// NOLINTNEXTLINE(bugprone-exception-escape): the session catches what tests throw
int main(int argc, char** argv) { return Catch::Session().run(argc, argv); }
