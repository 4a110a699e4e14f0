emit_tests = executable('emit_tests',
  'batch_test.cpp',
  'batch_workshop.cpp',
  'extension_test.cpp',
  'fields_test.cpp',
  'number_theory_test.cpp',
  'output_test.cpp',
  'read_back.cpp',
  'read_back_test.cpp',
  'targets_test.cpp',
  'twins_test.cpp',
  'unwind_test.cpp',
  'workshop.cpp',
  dependencies: [test_dep, generator_dep])
test('emit', emit_tests, env: test_env, timeout: 900)
test('emit-batch', emit_tests, args: '[batch]', env: test_env, timeout: 900)
test('emit-extension', emit_tests, args: '[extension]', env: test_env, timeout: 900)

# The cases with each of these tags need the programs beside it. `./dev test` installs them all.
foreach tag, programs : {
  'aarch64': ['aarch64-linux-gnu-gcc', 'qemu-aarch64'],
  'arm': ['arm-linux-gnueabihf-gcc', 'qemu-arm'],
  'clang': ['clang', 'gcc'],
  'clang-19': ['clang-19', 'ld64.lld-19'],
  'mingw': ['x86_64-w64-mingw32-gcc', 'wine'],
  'qemu-x86_64': ['qemu-x86_64'],
  'rustc': ['/usr/bin/rustc'],
  'valgrind': ['valgrind', 'gcc', 'clang'],
}
  found = true
  foreach program : programs
    found = found and find_program(program, required: false).found()
  endforeach
  if found
    test('emit-' + tag, emit_tests, args: '[@0@]'.format(tag), env: test_env, timeout: 900)
  else
    message('The test emit-@0@ is left out: it needs @1@.'.format(tag, ', '.join(programs)))
  endif
endforeach
