checker_test_sources = files(
  'aarch64_decoder_test.cpp',
  'aarch64_model_test.cpp',
  'aarch64_mutation_test.cpp',
  'algebra_test.cpp',
  'answers_test.cpp',
  'avx512_test.cpp',
  'certified_test.cpp',
  'claim_test.cpp',
  'division_steps_test.cpp',
  'frame_test.cpp',
  'idioms_test.cpp',
  'lane_mutation_test.cpp',
  'lanes_test.cpp',
  'model_test.cpp',
  'mutation_test.cpp',
  'vector_model_test.cpp',
)
checker_tests = executable('checker_tests', checker_test_sources,
  dependencies: [test_dep, generator_dep])
test('checker', checker_tests, env: test_env, timeout: 900, priority: 2)
if certifier_path != ''
  test('shipped', checker_tests, args: '[shipped]', env: test_env, suite: 'coq', timeout: 1800,
    priority: 3)
endif
