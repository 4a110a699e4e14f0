input_test_sources = files(
  'description_test.cpp',
  'fuzz.cpp',
  'support_test.cpp',
)
test('input',
  executable('input_tests', input_test_sources, dependencies: [test_dep, generator_dep]),
  env: test_env, timeout: 300)
