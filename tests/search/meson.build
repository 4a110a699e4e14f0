search_test_sources = files(
)
if search_test_sources.length() > 0
  test('search',
    executable('search_tests', search_test_sources, dependencies: [test_dep, generator_dep]),
    env: test_env, timeout: 300)
endif
