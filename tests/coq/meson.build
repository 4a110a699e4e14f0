if certifier_path == ''
  subdir_done()
endif

foreach name : ['semantics-x86', 'semantics-aarch64', 'certificates', 'example']
  test(name, find_program('run.sh'), args: [name, certifier_folder], suite: 'coq', timeout: 900)
endforeach
test('certified', find_program('python3', native: true),
  args: ['-B', files('../end_to_end/certified_test.py')], env: test_env, depends: command,
  suite: 'coq', timeout: 900)
