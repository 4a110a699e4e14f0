emit_test_sources = files(
)
if emit_test_sources.length() > 0
  test('emit',
    executable('emit_tests', emit_test_sources, dependencies: [test_dep, generator_dep]),
    env: test_env, timeout: 300)
endif
