bench_test_sources = files(
)
if bench_test_sources.length() > 0
  test('bench',
    executable('bench_tests', bench_test_sources, dependencies: [test_dep, generator_dep]),
    env: test_env, timeout: 300)
endif
