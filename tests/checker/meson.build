checker_test_sources = files(
)
if checker_test_sources.length() > 0
  test('checker',
    executable('checker_tests', checker_test_sources, dependencies: [test_dep, checker_dep]),
    env: test_env, timeout: 300)
endif
